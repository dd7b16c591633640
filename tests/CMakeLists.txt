# Each project under examples/ is built and tested with the rest.
file(GLOB example_projects ${PROJECT_SOURCE_DIR}/examples/*/CMakeLists.txt)
foreach(project IN LISTS example_projects)
  cmake_path(GET project PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_subdirectory(${folder} ${PROJECT_BINARY_DIR}/examples/${name})
endforeach()

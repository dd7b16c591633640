find_package(GTest REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
list(FILTER sources EXCLUDE REGEX "/tests/released/")
add_executable(lockstep-tests ${sources})
lockstep_link_hottest_first(lockstep-tests)
target_link_libraries(lockstep-tests PRIVATE GTest::gtest_main rapidcheck nlohmann_json::nlohmann_json)
set_target_properties(lockstep-tests PROPERTIES UNITY_BUILD ${LOCKSTEP_UNITY} UNITY_BUILD_BATCH_SIZE ${LOCKSTEP_BATCH})
target_compile_definitions(lockstep-tests PRIVATE LOCKSTEP_SOURCE="${PROJECT_SOURCE_DIR}")
lockstep_heat(lockstep-tests cold)
lockstep_warnings(lockstep-tests)
include(GoogleTest)
gtest_discover_tests(lockstep-tests PROPERTIES ENVIRONMENT RC_PARAMS=seed=1)

# These drive the real program.
file(GLOB scripts CONFIGURE_DEPENDS cli/test_*.py)
foreach(script IN LISTS scripts)
  cmake_path(GET script STEM name)
  string(REPLACE "test_" "cli." name ${name})
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "LOCKSTEP=$<TARGET_FILE:lockstep>;CMAKE=${CMAKE_COMMAND}" TIMEOUT 1500)
endforeach()
add_test(NAME corpus COMMAND lockstep regress ${PROJECT_SOURCE_DIR}/corpus)

add_subdirectory(fuzz)

# Each project under examples/ is built and tested with the rest.
file(GLOB example_projects ${PROJECT_SOURCE_DIR}/examples/*/CMakeLists.txt)
foreach(project IN LISTS example_projects)
  cmake_path(GET project PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  add_subdirectory(${folder} ${PROJECT_BINARY_DIR}/examples/${name})
endforeach()

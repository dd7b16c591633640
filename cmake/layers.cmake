# Each top-level folder is one static library.

function(lockstep_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${LOCKSTEP_WERROR}>:-Werror>
    # GCC 12 reports the first inside std::string (its bug 105329), and the second for temporaries that are copied.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-dangling-pointer>)
endfunction()

# For code that no run spends its time in. It compiles in little over half the time of an engine's.
function(lockstep_cold target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# What every target of a layer has. It reads the variables of lockstep_layer.
function(lockstep_layer_target target is_cold)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${view}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_link_libraries(${target}
    PUBLIC ${layer_USES}
    PRIVATE fmt::fmt $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> ${layer_PRIVATE})
  target_compile_features(${target} PUBLIC cxx_std_20)
  lockstep_warnings(${target})

  # So that a user can link it into a shared library. Calls inside it stay direct, and can be inlined.
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)

  # Most of the time of compiling and linting a file goes to the standard library, so files share it.
  # Hence the names that are private to a file must differ across its layer.
  # The batches are of equal size. GCC inlines less in a large one, which only cold code can afford.
  set(most ${LOCKSTEP_BATCH})
  if(is_cold)
    lockstep_cold(${target})
    math(EXPR most "${most} * 5 / 3")
  endif()
  get_target_property(files ${target} SOURCES)
  list(LENGTH files count)
  math(EXPR batches "(${count} + ${most} - 1) / ${most}")
  math(EXPR size "(${count} + ${batches} - 1) / ${batches}")
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LOCKSTEP_UNITY} UNITY_BUILD_BATCH_SIZE ${size})

  if(LOCKSTEP_SANITIZE)
    target_compile_definitions(${target} PUBLIC LOCKSTEP_NO_POOL)
    target_compile_options(${target} PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
  if(LOCKSTEP_FUZZ)
    target_compile_options(${target} PUBLIC -fsanitize=fuzzer-no-link)
  endif()
endfunction()

# lockstep_layer(NAME [COLD] [COLD_FILES REGEX] [USES LAYER…] [PRIVATE LIBRARY…])
# A layer's headers appear as "lockstep/NAME/…" only to itself and to the layers that use it,
# so an include that runs the wrong way does not compile.
function(lockstep_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "COLD" "COLD_FILES" "USES;PRIVATE")
  list(TRANSFORM layer_USES PREPEND lockstep_)
  set(target lockstep_${name})
  set(lockstep_layers ${lockstep_layers} ${name} PARENT_SCOPE)
  file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${name}/*.cpp)
  list(REMOVE_ITEM sources cli/lockstep.cpp)

  set(view ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${view}/lockstep)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${name} ${view}/lockstep/${name} SYMBOLIC)

  # Only a release build tells the two apart. In any other, fewer batches are quicker.
  if(layer_COLD_FILES AND CMAKE_BUILD_TYPE STREQUAL "Release" AND LOCKSTEP_TUNE)
    set(cold ${sources})
    list(FILTER cold INCLUDE REGEX ${layer_COLD_FILES})
    list(REMOVE_ITEM sources ${cold})
    add_library(${target}_cold OBJECT ${cold})
    lockstep_layer_target(${target}_cold TRUE)
    list(APPEND sources $<TARGET_OBJECTS:${target}_cold>)
  endif()
  add_library(${target} STATIC ${sources})
  lockstep_layer_target(${target} ${layer_COLD})

  # The engines are many small closures and counted pointers. With its usual limits on inlining, GCC leaves those
  # as calls, and the tree takes three times as long. The linker may take a template from any file that uses it,
  # so measure with bench/run before you make more files cold.
  if(NOT layer_COLD AND LOCKSTEP_TUNE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT LOCKSTEP_SANITIZE)
    target_compile_options(${target} PRIVATE -fno-tree-vectorize --param=early-inlining-insns=80
      --param=max-inline-insns-auto=100 --param=max-inline-insns-single=400
      $<$<STREQUAL:${name},semantics>:--param=inline-unit-growth=100>)
  endif()
endfunction()

# Makes each file available to cli/ as a string literal: #include "NAME.inc".
function(lockstep_embed)
  foreach(path IN LISTS ARGN)
    file(READ ${path} text)
    cmake_path(GET path FILENAME name)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/embedded/${name}.inc CONTENT "R\"embedded(@text@)embedded\"\n" @ONLY)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  target_include_directories(lockstep_cli PRIVATE ${PROJECT_BINARY_DIR}/embedded)
endfunction()

# Puts each definition in the folder into the program, as an entry {"NAME", "TEXT"} of "shipped.inc".
function(lockstep_ship folder)
  file(GLOB paths CONFIGURE_DEPENDS ${folder}/*.lang)
  set(entries "")
  foreach(path IN LISTS paths)
    file(READ ${path} text)
    cmake_path(GET path STEM name)
    string(APPEND entries "{\"${name}\", R\"shipped(${text})shipped\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/embedded/shipped.inc CONTENT "@entries@" @ONLY)
  target_include_directories(lockstep_definitions PRIVATE ${PROJECT_BINARY_DIR}/embedded)
endfunction()

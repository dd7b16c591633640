# Each top-level folder is one static library.

function(lockstep_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${LOCKSTEP_WERROR}>:-Werror>
    # GCC 12 reports the first inside std::string (its bug 105329), and the second for temporaries that are copied.
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict -Wno-dangling-pointer>)
endfunction()

# Code has one of three heats. Runs spend their time in `hot` code. `cold` code runs once for a language or a chunk of
# cases, or waits for another process. `idle` code runs once for a command: it reads flags, or writes a report.
function(lockstep_heat target heat)
  if(heat STREQUAL "cold")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  elseif(heat STREQUAL "idle")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-Og>)
  elseif(lockstep_tunes_gcc)
    # The engines are many small closures and counted pointers. With its usual limits on inlining, GCC leaves those
    # as calls, and the tree takes three times as long.
    target_compile_options(${target} PRIVATE -fno-tree-vectorize --param=early-inlining-insns=80
      --param=max-inline-insns-auto=100 --param=max-inline-insns-single=400
      $<$<STREQUAL:${target},lockstep_semantics>:--param=inline-unit-growth=100>)
  endif()
  if(lockstep_tunes_gcc)
    # GCC frees little in a batch, so it need not collect its garbage below 1 GiB.
    target_compile_options(${target} PRIVATE --param=ggc-min-heapsize=1048576)
  endif()
endfunction()

# The headers of libraries that nearly every batch reads, for cold code. Hot code that takes them is inlined less, and
# has too few batches to pay for a set of its own. ci/lint does without, so it finds an include that is missing.
if(LOCKSTEP_TUNE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT LOCKSTEP_SANITIZE)
  set(lockstep_tunes_gcc TRUE)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/precompiled.cpp CONTENT "")
  add_library(lockstep_precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cpp)
  target_link_libraries(lockstep_precompiled PRIVATE fmt::fmt)
  # GCC takes it only where the macros are the same, and these two change some.
  set_target_properties(lockstep_precompiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
  lockstep_warnings(lockstep_precompiled)
  lockstep_heat(lockstep_precompiled cold)
  target_precompile_headers(lockstep_precompiled PRIVATE <algorithm> <array> <chrono> <deque> <functional> <list> <map>
    <memory> <optional> <set> <span> <string> <unordered_map> <unordered_set> <variant> <vector> <fmt/format.h> <fmt/ranges.h>)
else()
  set(lockstep_tunes_gcc FALSE)
endif()

# What every target of a layer has. It reads the variables of lockstep_layer.
function(lockstep_layer_target target heat)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${view}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_include_directories(${target} PRIVATE ${PROJECT_BINARY_DIR}/embedded)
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
  set(size ${LOCKSTEP_BATCH})
  if(heat STREQUAL "idle")
    math(EXPR size "${size} * 2") # each batch would compile the JSON library anew
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LOCKSTEP_UNITY} UNITY_BUILD_BATCH_SIZE ${size})
  if(lockstep_tunes_gcc AND heat STREQUAL "cold")
    target_precompile_headers(${target} REUSE_FROM lockstep_precompiled)
  endif()
  lockstep_heat(${target} ${heat})
  set_property(GLOBAL APPEND PROPERTY lockstep_${heat}_objects $<TARGET_OBJECTS:${target}>)

  if(LOCKSTEP_SANITIZE)
    target_compile_definitions(${target} PUBLIC LOCKSTEP_NO_POOL)
    target_compile_options(${target} PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
  if(LOCKSTEP_FUZZ)
    target_compile_options(${target} PUBLIC -fsanitize=fuzzer-no-link)
  endif()
endfunction()

# lockstep_layer(NAME [COLD] [COLD_FILES REGEX] [IDLE_FILES REGEX] [USES LAYER…] [PRIVATE LIBRARY…])
# A layer's headers appear as "lockstep/NAME/…" only to itself and to the layers that use it,
# so an include that runs the wrong way does not compile.
function(lockstep_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "COLD" "COLD_FILES;IDLE_FILES" "USES;PRIVATE")
  list(TRANSFORM layer_USES PREPEND lockstep_)
  set(target lockstep_${name})
  set(lockstep_layers ${lockstep_layers} ${name} PARENT_SCOPE)
  file(GLOB_RECURSE sources RELATIVE ${PROJECT_SOURCE_DIR} CONFIGURE_DEPENDS ${name}/*.cpp)
  list(REMOVE_ITEM sources cli/lockstep.cpp)

  set(view ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${view}/lockstep)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${name} ${view}/lockstep/${name} SYMBOLIC)

  # Only a release build tells the heats apart. In any other, fewer batches are quicker.
  set(objects "")
  foreach(heat IN ITEMS idle cold)
    string(TOUPPER ${heat}_FILES keyword)
    if(layer_${keyword} AND CMAKE_BUILD_TYPE STREQUAL "Release" AND LOCKSTEP_TUNE)
      set(some ${sources})
      list(FILTER some INCLUDE REGEX ${layer_${keyword}})
      list(REMOVE_ITEM sources ${some})
      add_library(${target}_${heat} OBJECT ${some})
      lockstep_layer_target(${target}_${heat} ${heat})
      list(APPEND objects $<TARGET_OBJECTS:${target}_${heat}>)
    endif()
  endforeach()
  add_library(${target} STATIC ${sources} ${objects})
  if(layer_COLD)
    lockstep_layer_target(${target} cold)
  else()
    lockstep_layer_target(${target} hot)
  endif()
endfunction()

# Of the copies of a template, the linker takes the first that it meets. So a program names the hottest code first.
function(lockstep_link_hottest_first program)
  get_property(hot GLOBAL PROPERTY lockstep_hot_objects)
  get_property(cold GLOBAL PROPERTY lockstep_cold_objects)
  target_link_libraries(${program} PRIVATE ${hot} ${cold} lockstep::lockstep)
endfunction()

# Makes each file available as a string literal: #include "NAME.inc".
function(lockstep_embed)
  foreach(path IN LISTS ARGN)
    file(READ ${path} text)
    cmake_path(GET path FILENAME name)
    file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/embedded/${name}.inc CONTENT "R\"embedded(@text@)embedded\"\n" @ONLY)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
  endforeach()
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
endfunction()

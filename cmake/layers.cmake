# Each top-level folder is one static library.

function(lockstep_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${LOCKSTEP_WERROR}>:-Werror>
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)  # GCC 12 reports it inside std::string (its bug 105329)
endfunction()

# For code that no run spends its time in. It compiles in little over half the time of an engine's.
function(lockstep_cold target)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endfunction()

# lockstep_layer(NAME [COLD] [USES LAYER…] [PRIVATE LIBRARY…])
# A layer's headers appear as "lockstep/NAME/…" only to itself and to the layers that use it,
# so an include that runs the wrong way does not compile.
function(lockstep_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "COLD" "" "USES;PRIVATE")
  set(target lockstep_${name})
  set(lockstep_layers ${lockstep_layers} ${name} PARENT_SCOPE)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/cli/lockstep\\.cpp$")
  add_library(${target} STATIC ${sources})

  set(view ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${view}/lockstep)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${name} ${view}/lockstep/${name} SYMBOLIC)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${view}> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

  list(TRANSFORM layer_USES PREPEND lockstep_)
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
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${LOCKSTEP_UNITY} UNITY_BUILD_BATCH_SIZE ${LOCKSTEP_BATCH})

  # The engines are many small closures and counted pointers. With its usual limits on inlining, GCC leaves those
  # as calls, and the tree takes three times as long. The linker may take a template from any layer that uses it.
  # So a layer that instantiates the combinators must not be COLD.
  if(layer_COLD)
    lockstep_cold(${target})
  elseif(LOCKSTEP_TUNE AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT LOCKSTEP_SANITIZE)
    target_compile_options(${target} PRIVATE -fno-tree-vectorize --param=early-inlining-insns=80
      --param=max-inline-insns-auto=100 --param=max-inline-insns-single=400)
  endif()

  if(LOCKSTEP_SANITIZE)
    target_compile_definitions(${target} PUBLIC LOCKSTEP_NO_POOL)
    target_compile_options(${target} PUBLIC -fsanitize=address,undefined -fno-sanitize-recover=all)
    target_link_options(${target} PUBLIC -fsanitize=address,undefined)
  endif()
  if(LOCKSTEP_FUZZ)
    target_compile_options(${target} PUBLIC -fsanitize=fuzzer-no-link)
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

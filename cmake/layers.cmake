# Each top-level folder is one static library.

function(lockstep_warnings target)
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wconversion $<$<BOOL:${LOCKSTEP_WERROR}>:-Werror>)
endfunction()

# A layer's headers appear as "lockstep/NAME/…" only to itself and to the layers that use it,
# so an include that runs the wrong way does not compile.
function(lockstep_layer name)
  cmake_parse_arguments(PARSE_ARGV 1 layer "" "" "USES;PRIVATE")
  set(target lockstep_${name})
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

  if(name STREQUAL "syntax")
    target_precompile_headers(${target} PRIVATE
      <algorithm> <functional> <map> <memory> <optional> <set> <span> <string> <unordered_map> <variant> <vector>
      <fmt/format.h>)
  elseif(name STREQUAL "cli")
    target_precompile_headers(${target} PRIVATE <chrono> <filesystem> <functional> <fmt/format.h> <nlohmann/json.hpp>)
    # Nothing here is hot, and this halves the time that it takes to compile.
    target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
  else()
    target_precompile_headers(${target} REUSE_FROM lockstep_syntax)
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

# What the library links to. The installed package includes this file too.
find_package(fmt REQUIRED)
find_package(rapidcheck REQUIRED)

if(NOT TARGET lockstep::gmp)
  find_path(GMP_INCLUDE_DIR gmp.h REQUIRED)
  find_library(GMP_LIBRARY gmp REQUIRED)
  add_library(lockstep::gmp UNKNOWN IMPORTED)
  set_target_properties(lockstep::gmp PROPERTIES
    IMPORTED_LOCATION "${GMP_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${GMP_INCLUDE_DIR}")
endif()

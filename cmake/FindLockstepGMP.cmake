# GMP has no CMake package. This gives lockstep::gmp, under a name that hides no module of the user's.
find_path(GMP_INCLUDE_DIR gmp.h)
find_library(GMP_LIBRARY gmp)
include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(LockstepGMP REQUIRED_VARS GMP_LIBRARY GMP_INCLUDE_DIR
  REASON_FAILURE_MESSAGE "lockstep needs GMP, which Debian calls libgmp-dev.")

if(LockstepGMP_FOUND AND NOT TARGET lockstep::gmp)
  add_library(lockstep::gmp UNKNOWN IMPORTED)
  set_target_properties(lockstep::gmp PROPERTIES
    IMPORTED_LOCATION "${GMP_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${GMP_INCLUDE_DIR}")
endif()

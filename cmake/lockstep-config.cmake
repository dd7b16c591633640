# find_package(lockstep) gives the target lockstep::lockstep.
include(CMakeFindDependencyMacro)
macro(lockstep_find)
  find_dependency(${ARGV})
endmacro()

# find_dependency leaves only the file that calls it.
set(lockstep_has_dependencies FALSE)
include("${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake")
if(lockstep_has_dependencies)
  include("${CMAKE_CURRENT_LIST_DIR}/lockstep-targets.cmake")
endif()

# find_package(lockstep) gives the target lockstep::lockstep.
include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/lockstep-targets.cmake)

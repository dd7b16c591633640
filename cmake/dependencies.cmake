# What the library links to. The build and the installed package both include this file, and each says by
# lockstep_find what a missing package means: an error for the one, and "not found" for the other.
lockstep_find(fmt)
lockstep_find(rapidcheck)
lockstep_find(Boost CONFIG COMPONENTS context)

set(lockstep_module_path "${CMAKE_MODULE_PATH}")
list(PREPEND CMAKE_MODULE_PATH "${CMAKE_CURRENT_LIST_DIR}")
lockstep_find(LockstepGMP)
set(CMAKE_MODULE_PATH "${lockstep_module_path}")
set(lockstep_has_dependencies TRUE)

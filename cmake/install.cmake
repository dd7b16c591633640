# cmake --install, the package for find_package(lockstep), and CPack.
include(CMakePackageConfigHelpers)

install(TARGETS lockstep)
list(TRANSFORM lockstep_layers PREPEND lockstep_ OUTPUT_VARIABLE libraries)
install(TARGETS lockstep_library ${libraries} EXPORT lockstep-targets)

# Users include the headers of include/lockstep. Of the others, only those that these reach are installed.
install(DIRECTORY include/lockstep TYPE INCLUDE)
install(CODE "set(lockstep_root [[${PROJECT_SOURCE_DIR}]])\nset(lockstep_includedir [[${CMAKE_INSTALL_INCLUDEDIR}]])")
install(SCRIPT cmake/install_parts.cmake)

# The program has its own copy of these. They are here to be read, and to start a language from.
install(DIRECTORY languages DESTINATION ${CMAKE_INSTALL_DATADIR}/lockstep FILES_MATCHING PATTERN *.lang)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lockstep)
install(EXPORT lockstep-targets NAMESPACE lockstep:: DESTINATION ${package_dir})
write_basic_package_version_file(lockstep-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lockstep-config.cmake cmake/dependencies.cmake cmake/FindLockstepGMP.cmake
              ${PROJECT_BINARY_DIR}/lockstep-config-version.cmake
        DESTINATION ${package_dir})

# The man page and the completions are made from the same table as --help.
add_custom_command(TARGET lockstep POST_BUILD COMMAND lockstep man > lockstep.1 BYPRODUCTS lockstep.1)
install(FILES ${PROJECT_BINARY_DIR}/lockstep.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
add_custom_command(TARGET lockstep POST_BUILD COMMAND lockstep completions > lockstep.bash BYPRODUCTS lockstep.bash)
install(FILES ${PROJECT_BINARY_DIR}/lockstep.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
        RENAME lockstep)
install(DIRECTORY editors DESTINATION ${CMAKE_INSTALL_DATADIR}/lockstep)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lockstep project")
set(CPACK_PACKAGE_DESCRIPTION "Runs generated programs on two semantics, and shrinks those on which they differ.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libboost-context-dev, libfmt-dev, libgmp-dev, librapidcheck-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, libgtest-dev")
include(CPack)

# cmake --install, the package for find_package(lockstep), and CPack.
include(CMakePackageConfigHelpers)

install(TARGETS lockstep)
install(TARGETS lockstep_library lockstep_syntax lockstep_opsem lockstep_semantics lockstep_generators
                lockstep_properties lockstep_cli
        EXPORT lockstep-targets)

# Users include the three headers of include/lockstep. These are the parts that those are made of.
install(DIRECTORY include/lockstep TYPE INCLUDE)
function(lockstep_install_parts folder)
  list(TRANSFORM ARGN REPLACE "(.+)" "${folder}/\\1.hpp")
  install(FILES ${ARGN} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/lockstep/${folder})
endfunction()
lockstep_install_parts(syntax afflang containers deep iolang limits memory nat operator run signature term type)
lockstep_install_parts(opsem expr rules)
lockstep_install_parts(semantics denotation programs)
lockstep_install_parts(semantics/gitree combinators cursor ground reifier tree)
lockstep_install_parts(semantics/effects io store)
lockstep_install_parts(generators choices domain idiom random)
lockstep_install_parts(properties language logic testing theorems verdict)
lockstep_install_parts(cli main)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/lockstep)
install(EXPORT lockstep-targets NAMESPACE lockstep:: DESTINATION ${package_dir})
write_basic_package_version_file(lockstep-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/lockstep-config.cmake cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/lockstep-config-version.cmake
        DESTINATION ${package_dir})

# The man page is made from the same table as --help.
add_custom_command(TARGET lockstep POST_BUILD COMMAND lockstep man > lockstep.1 BYPRODUCTS lockstep.1)
install(FILES ${PROJECT_BINARY_DIR}/lockstep.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The lockstep project")
set(CPACK_PACKAGE_DESCRIPTION "Runs generated programs on two semantics, and shrinks those on which they differ.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libfmt-dev, libgmp-dev, librapidcheck-dev")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "graphviz, libgtest-dev")
include(CPack)

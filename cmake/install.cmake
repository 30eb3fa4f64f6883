# The installed package: headers, CMake config files and pkg-config. All of it is relocatable.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(config_dir ${CMAKE_INSTALL_DATADIR}/cmake/almq)
install(DIRECTORY include/almq DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/almq)
install(TARGETS almq EXPORT almq-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT almq-targets NAMESPACE almq:: DESTINATION ${config_dir})

# Every release keeps the earlier ones' interface, so any newer version will do.
write_basic_package_version_file(${PROJECT_BINARY_DIR}/almq-config-version.cmake
                                 COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/almq-config.cmake ${PROJECT_BINARY_DIR}/almq-config-version.cmake
        DESTINATION ${config_dir})

file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/almq.pc.in ${PROJECT_BINARY_DIR}/almq.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/almq.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

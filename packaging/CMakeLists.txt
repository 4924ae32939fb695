# What `cmake --install` and `cpack` deliver besides the program.
include(CMakePackageConfigHelpers)

# The manual page and the completion come from the program's own tables, through a tool that links its objects.
if(NOT CMAKE_CROSSCOMPILING OR CMAKE_CROSSCOMPILING_EMULATOR)
    get_target_property(program_libraries cia420 LINK_LIBRARIES)
    add_executable(describe describe.c manual.c completion.c
                   "$<FILTER:$<TARGET_OBJECTS:cia420>,EXCLUDE,dir[./]+main[.]c>")
    target_link_libraries(describe PRIVATE ${program_libraries})
    cia420_embed(describe completion_template ${CMAKE_CURRENT_SOURCE_DIR}/completion.bash)
    add_custom_command(
        OUTPUT cia420.1.gz cia420.bash
        COMMAND describe manual > cia420.1
        COMMAND gzip -9nf cia420.1
        COMMAND describe completion > cia420.bash
        DEPENDS describe)
    add_custom_target(descriptions ALL DEPENDS cia420.1.gz cia420.bash)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cia420.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cia420.bash RENAME cia420
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

# The program embeds the tables; these copies are the starting point for a user's own.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/profiles/ DESTINATION ${CMAKE_INSTALL_DATADIR}/cia420/profiles
        FILES_MATCHING PATTERN *.xml PATTERN *.xsd)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/examples TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/README.md TYPE DOC)
install(FILES cia420-record@.service DESTINATION lib/systemd/system)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cia420)
set_target_properties(cia420_shared PROPERTIES EXPORT_NAME cia420)
install(TARGETS cia420_shared EXPORT cia420 INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/cia420 TYPE INCLUDE)
install(EXPORT cia420 NAMESPACE cia420:: FILE cia420Config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(cia420ConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cia420ConfigVersion.cmake DESTINATION ${package_folder})

# Paths are relative to the .pc file, because `cmake --install --prefix` and CPack choose the prefix later.
file(RELATIVE_PATH includes_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cia420.pc.in cia420.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/cia420.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cia420 project" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DESCRIPTION "Checks electronic data sheets, tests live nodes over SocketCAN, and decodes and
analyses the traffic of the CANopen devices of extrusion lines. Contains the
program, the decoder library and its development files.")
set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, can-utils, iproute2")
include(CPack)

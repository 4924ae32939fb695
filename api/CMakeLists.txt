cia420_layer(api)

# libcia420. The linker takes from the layers only what library.c reaches, which leaves out libpcap and zlib.
add_library(cia420_shared SHARED library.c)
target_link_libraries(cia420_shared PRIVATE cia420_analyzer)
target_include_directories(cia420_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_options(cia420_shared PRIVATE LINKER:--as-needed
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/library.map)
set_target_properties(cia420_shared PROPERTIES
    OUTPUT_NAME cia420
    VERSION ${PROJECT_VERSION}
    SOVERSION 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/library.map)

# The public interface, for the shared library and for its tests. heap.h says why these functions are wrapped.
add_library(cia420_api OBJECT library.c heap.c)
target_link_libraries(cia420_api PUBLIC cia420_analyzer)
foreach(name calloc reallocarray free fopen64 fclose iconv_open iconv_close xmlNewParserCtxt xmlFreeParserCtxt
             xmlCtxtReadMemory xmlFreeDoc xmlHashCreate xmlHashFree)
    target_link_options(cia420_api INTERFACE LINKER:--wrap=${name})
endforeach()

# libcia420. The linker takes from the layers only what library.c reaches, which leaves out libpcap and zlib.
add_library(cia420_shared SHARED)
target_link_libraries(cia420_shared PRIVATE cia420_api)
target_include_directories(cia420_shared INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_options(cia420_shared PRIVATE LINKER:--as-needed
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/library.map)
set_target_properties(cia420_shared PROPERTIES
    OUTPUT_NAME cia420
    VERSION ${PROJECT_VERSION}
    SOVERSION 0
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
    LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/library.map)

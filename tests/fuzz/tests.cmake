# fuzz_NAME.c becomes the program fuzz.NAME; the other C files here are linked in. Under the `sanitize` preset it is a
# libFuzzer target for scripts/fuzz. In every build it is a test that replays seeds/NAME/, where past findings are kept.
file(GLOB fuzz_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/fuzz_*.c)
file(GLOB fuzz_support CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
list(FILTER fuzz_support EXCLUDE REGEX "/(fuzz|test)_[^/]*$")

# From an archive, replay.c's main() is taken only if nothing else defines one.
add_library(fuzz_support STATIC ${fuzz_support})
target_link_libraries(fuzz_support PUBLIC ${CIA420_LAYERS})

# The magic numbers of binary formats and protocols are found by tracing comparisons; text has NAME.dict instead.
if(CIA420_FUZZ)
    file(GLOB binary_parsers ${PROJECT_SOURCE_DIR}/analyzer/trace/blf*.c ${PROJECT_SOURCE_DIR}/analyzer/trace/pcap*.c
         ${PROJECT_SOURCE_DIR}/analyzer/trace/packet.c
         ${PROJECT_SOURCE_DIR}/analyzer/decoder/sdo_*.c ${PROJECT_SOURCE_DIR}/analyzer/decoder/learn.c
         ${PROJECT_SOURCE_DIR}/canopen/sdo_client*.c)
    set_property(SOURCE ${binary_parsers} TARGET_DIRECTORY cia420_analyzer cia420_canopen
                 APPEND PROPERTY COMPILE_OPTIONS -fsanitize-coverage=trace-cmp)
endif()

foreach(source IN LISTS fuzz_sources)
    string(REGEX REPLACE ".*/fuzz_(.*)\\.c$" "\\1" name ${source})
    add_executable(fuzz.${name} ${source})
    target_link_libraries(fuzz.${name} PRIVATE fuzz_support)
    if(CIA420_FUZZ)
        target_link_options(fuzz.${name} PRIVATE -fsanitize=fuzzer)
    endif()
    file(GLOB seeds CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/seeds/${name}/*)
    add_test(NAME fuzz.${name} COMMAND fuzz.${name} ${seeds})
    set_tests_properties(fuzz.${name} PROPERTIES LABELS unit TIMEOUT 600)
endforeach()

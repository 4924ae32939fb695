# The example program, built against the shared library and the public header alone.
add_executable(example.faults ${PROJECT_SOURCE_DIR}/examples/faults.c)
set_property(TARGET example.faults PROPERTY INCLUDE_DIRECTORIES "")
target_link_libraries(example.faults PRIVATE cia420_shared)
add_dependencies(api.library example.faults)
target_compile_definitions(api.library PRIVATE
    EXAMPLE_PROGRAM="$<TARGET_FILE:example.faults>" SHARED_LIBRARY="$<TARGET_FILE:cia420_shared>")
target_link_libraries(api.library PRIVATE cia420_api)
target_link_libraries(api.out_of_memory PRIVATE cia420_api)
target_link_options(api.out_of_memory PRIVATE LINKER:--wrap=malloc,--wrap=realloc)
# Sends the allocations of the project's code through the test's counter.
target_link_options(api.library PRIVATE LINKER:--wrap=allocate,--wrap=reallocate,--wrap=array_grow)

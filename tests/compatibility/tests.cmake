find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME compatibility.interface COMMAND ${Python3_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/interface.py check
                                              $<TARGET_FILE:cia420> $<TARGET_FILE:cia420_shared>)
set_tests_properties(compatibility.interface PROPERTIES LABELS unit)
target_link_libraries(compatibility.library PRIVATE cia420_shared)

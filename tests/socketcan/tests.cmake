# One test runs all programs that need vcan0, and another all that need QEMU's controllers.
file(GLOB can_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/test_*.c)
set(vcan_programs "")
set(qemu_programs "")
foreach(source IN LISTS can_sources)
    string(REGEX REPLACE ".*/test_(.*)\\.c$" "socketcan.\\1" name ${source})
    # AddressSanitizer does not run under User-mode Linux.
    if(name MATCHES "^socketcan\\.qemu_" OR CIA420_SANITIZE)
        list(APPEND qemu_programs $<TARGET_FILE:${name}>)
    else()
        list(APPEND vcan_programs $<TARGET_FILE:${name}>)
    endif()
endforeach()

# The longest start first, so that the guests end at about the same time.
foreach(name endings live master machines)
    if("$<TARGET_FILE:socketcan.${name}>" IN_LIST vcan_programs)
        list(PREPEND vcan_programs $<TARGET_FILE:socketcan.${name}>)
    endif()
endforeach()
list(REMOVE_DUPLICATES vcan_programs)

foreach(place vcan qemu)
    if(${place}_programs)
        add_test(NAME socketcan.${place} COMMAND ${CMAKE_CURRENT_LIST_DIR}/run --${place} ${${place}_programs})
        set_tests_properties(socketcan.${place} PROPERTIES LABELS socketcan RUN_SERIAL TRUE TIMEOUT 2000)
    endif()
endforeach()

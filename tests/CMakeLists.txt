pkg_check_modules(CUNIT REQUIRED IMPORTED_TARGET cunit)

file(GLOB harness_sources CONFIGURE_DEPENDS harness/*.c)
add_library(test_harness STATIC ${harness_sources})
target_link_libraries(test_harness PUBLIC ${CIA420_LAYERS} PkgConfig::CUNIT)
target_compile_definitions(test_harness PUBLIC SOURCE_DIR="${PROJECT_SOURCE_DIR}" BINARY_DIR="${PROJECT_BINARY_DIR}")

# FOLDER/test_NAME.c becomes the test FOLDER.NAME, with dots for slashes. The other C files of its folder are linked in.
# Tests in socketcan/ need a CAN interface and are run by socketcan/tests.cmake.
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.c)
foreach(source IN LISTS test_sources)
    string(REGEX REPLACE "/test_(.*)\\.c$" ".\\1" name ${source})
    string(REPLACE "/" "." name ${name})
    get_filename_component(path ${source} DIRECTORY)
    string(REPLACE "/" "_" folder ${path})
    if(NOT TARGET ${folder}_fixtures)
        file(GLOB fixtures CONFIGURE_DEPENDS ${path}/*.c)
        list(FILTER fixtures EXCLUDE REGEX "/test_[^/]*$")
        if(fixtures)
            add_library(${folder}_fixtures STATIC ${fixtures})
        else()
            add_library(${folder}_fixtures INTERFACE)
        endif()
        target_link_libraries(${folder}_fixtures INTERFACE test_harness)
        if(fixtures)
            target_link_libraries(${folder}_fixtures PRIVATE test_harness)
        endif()
    endif()
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE ${folder}_fixtures)
    add_dependencies(${name} cia420)
    if(NOT folder STREQUAL "socketcan")
        add_test(NAME ${name} COMMAND ${name})
        set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 600 SKIP_RETURN_CODE 77)
    endif()
endforeach()

# Shared by the tests in docs/ and install/.
set(staged_prefix ${CMAKE_CURRENT_BINARY_DIR}/staged)
set(fresh_clone ${CMAKE_CURRENT_BINARY_DIR}/clone)

# Tests that are not a single C program describe themselves.
file(GLOB_RECURSE descriptions CONFIGURE_DEPENDS tests.cmake)
foreach(description IN LISTS descriptions)
    include(${description})
endforeach()

# scripts/quick leaves these out. A full run starts them first, so that none of them runs alone at its end.
set_tests_properties(conformance.live.faults monitor.drive PROPERTIES LABELS "unit;slow" COST 100)

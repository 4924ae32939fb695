cmake_minimum_required(VERSION 3.21)
project(cia420 VERSION 0.1.0 LANGUAGES C
        DESCRIPTION "Conformance tests and bus analyser for CiA 420 (EUROMAP 27) devices")

option(CIA420_WERROR "Treat compiler warnings as errors" OFF)
option(CIA420_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(CIA420_FUZZ "Build the libFuzzer targets (needs clang)" OFF)
option(CIA420_TESTS "Build the tests (needs CUnit)" OFF)

include(GNUInstallDirs)
include(cmake/Toolchain.cmake)
include(cmake/Layers.cmake)

find_package(PkgConfig REQUIRED)
find_package(LibXml2 REQUIRED)

# Lowest layer first: a folder uses only those before it.
foreach(layer support canopen eds profiles analyzer master simulator conformance reports monitor api cli)
    add_subdirectory(${layer})
endforeach()

add_subdirectory(packaging)

if(CIA420_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()

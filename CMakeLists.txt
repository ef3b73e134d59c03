cmake_minimum_required(VERSION 3.18)
project(gr-wiretap VERSION 1.0.0 LANGUAGES CXX C)

option(WIRETAP_WERROR "Treat compiler warnings as errors" OFF)
option(WIRETAP_TESTS "Build the C++ tests" OFF)
option(WIRETAP_CODING_ONLY "Build only the coding layer, which needs no other library" OFF)
set(WIRETAP_SANITIZE "" CACHE STRING "Sanitizers, such as address,undefined or thread")

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# No fused multiply-add, so that a seed gives the same bits on every processor.
add_compile_options(-Wall -Wextra -ffp-contract=off -fno-math-errno -fno-trapping-math
                    -fno-semantic-interposition $<$<CXX_COMPILER_ID:GNU>:-fcx-limited-range>)
if(WIRETAP_WERROR)
    add_compile_options(-Werror)
endif()
if(WIRETAP_SANITIZE)
    add_compile_options(-fsanitize=${WIRETAP_SANITIZE} -fno-sanitize-recover=all -g1)
    add_link_options(-fsanitize=${WIRETAP_SANITIZE})
endif()

add_subdirectory(lib/coding)
if(NOT WIRETAP_CODING_ONLY)
    # First, so that its choice of Python is the one that everything else finds.
    find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft)
    include(GNUInstallDirs)
    add_subdirectory(lib)
    add_subdirectory(python/wiretap)
endif()
if(WIRETAP_TESTS)
    add_subdirectory(tests/cpp)
endif()

cmake_minimum_required(VERSION 3.25)
project(gr-differentiator
    VERSION 1.0.0
    DESCRIPTION "Differentiator blocks, and FM and LoRa receivers, for GNU Radio"
    LANGUAGES C CXX)

option(BUILD_TESTING "Build the C++ kernel tests" OFF)
option(BUILD_BENCHMARKS "Build the kernel benchmark, which needs liquid-dsp" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
add_compile_options(-Wall -Wextra)

include(cmake/Dependencies.cmake)
include(cmake/InstallDirs.cmake)

add_subdirectory(lib)
add_subdirectory(python)

cmake_minimum_required(VERSION 3.22)

file(STRINGS pyproject.toml version_line REGEX "^version = ")
string(REGEX MATCH "[0-9.]+" version "${version_line}")
project(gr-differentiator
    VERSION ${version}
    DESCRIPTION "Differentiator blocks, and FM, FSK, LoRa and PSK receivers, for GNU Radio"
    LANGUAGES C CXX)

if(WIN32)
    message(FATAL_ERROR "gr-differentiator does not build on Windows. "
        "Install Debian or Ubuntu under WSL, and build it there.")
endif()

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
add_subdirectory(grc)
install(DIRECTORY examples/ DESTINATION ${EXAMPLES_DIR} PATTERN __pycache__ EXCLUDE)

if(BUILD_TESTING)
    enable_testing()
    add_subdirectory(tests/kernels)
endif()
if(BUILD_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()

if(NOT SKBUILD)
    include(cmake/Export.cmake)
    include(cmake/Package.cmake)
    include(cmake/AfterInstall.cmake)
endif()

# GNU Radio's own Python search would take whatever it was built with, and its test support would
# ask for Boost.Test. Neither is needed here.
set(ENABLE_PYTHON OFF CACHE BOOL "")
set(ENABLE_TESTING OFF CACHE BOOL "")
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # GNU Radio looks for Boost, which now has its own package file
endif()
if(BUILD_BENCHMARKS)
    set(peers analog blocks filter)
endif()
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft ${peers})
find_package(FFTW3f REQUIRED)

# Ubuntu 22.04's Highway has only a pkg-config file.
find_package(hwy CONFIG QUIET)
if(NOT TARGET hwy::hwy)
    find_package(PkgConfig REQUIRED)
    pkg_check_modules(HWY REQUIRED IMPORTED_TARGET GLOBAL libhwy>=0.16)
    add_library(hwy::hwy ALIAS PkgConfig::HWY)
endif()

# The first python3 on PATH is often pyenv's or Conda's, which cannot see GNU Radio. pip names the
# interpreter, and hides GNU Radio from it while building.
if(NOT SKBUILD AND NOT Python_EXECUTABLE)
    execute_process(COMMAND sh ${CMAKE_CURRENT_LIST_DIR}/find_python.sh
        OUTPUT_VARIABLE found OUTPUT_STRIP_TRAILING_WHITESPACE)
    if(NOT found)
        message(FATAL_ERROR "No python3 on PATH can import gnuradio. "
            "Install GNU Radio, or name its Python with -DPython_EXECUTABLE=...")
    endif()
    set(Python_EXECUTABLE ${found} CACHE FILEPATH "The Python that has GNU Radio" FORCE)
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# The pybind11 that came with GNU Radio has its ABI; one from PyPI may not.
find_package(pybind11 2.9 CONFIG REQUIRED
    HINTS ${Gnuradio_DIR}/.. ${Gnuradio_DIR}/../../.. ${Gnuradio_DIR}/../../../..
    NO_PACKAGE_ROOT_PATH NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_SYSTEM_ENVIRONMENT_PATH)

# A distribution may change pybind11's ABI tag in GNU Radio's own macros, as conda-forge does. Those
# macros want generated docstrings and header hashes, so only their definitions are taken.
file(READ ${Gnuradio_DIR}/GrPybind.cmake gnuradio_macros)
string(REGEX MATCHALL "PYBIND11_[A-Z_]+=[^ \n)]*" PYBIND11_ABI_DEFINITIONS "${gnuradio_macros}")
list(REMOVE_DUPLICATES PYBIND11_ABI_DEFINITIONS)

# GNU Radio's own Python search would take whatever it was built with, and its test support would
# ask for Boost.Test. Neither is needed here.
set(ENABLE_PYTHON OFF CACHE BOOL "")
set(ENABLE_TESTING OFF CACHE BOOL "")
if(POLICY CMP0167)
    cmake_policy(SET CMP0167 NEW) # GNU Radio looks for Boost, which now has its own package file
endif()
find_package(Gnuradio 3.10 REQUIRED COMPONENTS fft blocks filter analog)
find_package(FFTW3f REQUIRED)
find_package(hwy 1.0 REQUIRED)

# The first python3 on PATH is often pyenv's or Conda's, which cannot see GNU Radio.
function(imports_gnuradio result python)
    execute_process(COMMAND ${python} -c "import gnuradio.gr"
        RESULT_VARIABLE failed OUTPUT_QUIET ERROR_QUIET)
    if(failed)
        set(${result} FALSE PARENT_SCOPE)
    endif()
endfunction()

# pip names the interpreter, and hides GNU Radio from it while building.
if(NOT SKBUILD)
    find_program(Python_EXECUTABLE NAMES python3 python NAMES_PER_DIR VALIDATOR imports_gnuradio)
    if(NOT Python_EXECUTABLE)
        message(FATAL_ERROR "No python3 on PATH can import gnuradio. "
            "Install GNU Radio, or name its Python with -DPython_EXECUTABLE=...")
    endif()
endif()
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)

# The pybind11 that came with GNU Radio has its ABI; one from PyPI may not.
find_package(pybind11 2.8 CONFIG REQUIRED
    HINTS ${Gnuradio_DIR}/.. ${Gnuradio_DIR}/../../.. ${Gnuradio_DIR}/../../../..
    NO_PACKAGE_ROOT_PATH NO_CMAKE_PATH NO_CMAKE_ENVIRONMENT_PATH NO_SYSTEM_ENVIRONMENT_PATH)

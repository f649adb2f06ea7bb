# Every destination is relative, so nothing lands outside the prefix and the tree can be moved.
include(GNUInstallDirs)

if(SKBUILD)
    # A wheel's root is site-packages, and the package carries its library and its GRC blocks.
    set(PYTHON_DIR .)
    set(LIBRARY_DIR gnuradio/differentiator)
    set(DATA_DIR gnuradio/differentiator/share)
else()
    execute_process(
        COMMAND ${Python_EXECUTABLE} ${CMAKE_CURRENT_LIST_DIR}/python_dir.py ${CMAKE_INSTALL_PREFIX}
        OUTPUT_VARIABLE PYTHON_DIR OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
    if(GR_PYTHON_DIR)
        set(PYTHON_DIR ${GR_PYTHON_DIR})
    endif()
    set(LIBRARY_DIR ${CMAKE_INSTALL_LIBDIR})
    set(DATA_DIR ${CMAKE_INSTALL_DATADIR})
endif()

set(PACKAGE_DIR ${PYTHON_DIR}/gnuradio/differentiator)
set(BLOCKS_DIR ${DATA_DIR}/gnuradio/grc/blocks)
set(EXAMPLES_DIR ${DATA_DIR}/gnuradio/examples/differentiator)

# Sets `result` to the path from one destination to another.
function(path_between result from to)
    cmake_path(ABSOLUTE_PATH from BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(ABSOLUTE_PATH to BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} NORMALIZE)
    cmake_path(RELATIVE_PATH to BASE_DIRECTORY ${from} OUTPUT_VARIABLE path)
    set(${result} ${path} PARENT_SCOPE)
endfunction()

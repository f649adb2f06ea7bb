find_library(LIQUID_LIBRARY liquid REQUIRED)

# Python loads this, so that it can interleave SciPy with the rest.
add_library(contenders MODULE kernel_contenders.cc flowgraph_contenders.cc)
target_link_libraries(contenders PRIVATE
    kernels gnuradio-differentiator ${LIQUID_LIBRARY}
    gnuradio::gnuradio-analog gnuradio::gnuradio-blocks gnuradio::gnuradio-filter)

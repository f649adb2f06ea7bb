# cmake -S . -B build -DCMAKE_PREFIX_PATH=<where the module is installed> && cmake --build build
cmake_minimum_required(VERSION 3.16)
project(measure_frequency C CXX)

find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks)
find_package(gnuradio-differentiator 1 REQUIRED)

add_executable(measure_frequency measure_frequency.cc)
target_link_libraries(measure_frequency gnuradio::gnuradio-differentiator gnuradio::gnuradio-blocks)

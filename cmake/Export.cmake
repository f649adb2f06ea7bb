# For C++ programs: find_package(gnuradio-differentiator).
include(CMakePackageConfigHelpers)

set(config_dir ${LIBRARY_DIR}/cmake/gnuradio-differentiator)
write_basic_package_version_file(gnuradio-differentiatorConfigVersion.cmake
    COMPATIBILITY SameMajorVersion)

install(DIRECTORY include/ TYPE INCLUDE)
install(EXPORT differentiator
    NAMESPACE gnuradio:: FILE gnuradio-differentiatorTargets.cmake DESTINATION ${config_dir})
install(FILES
    cmake/gnuradio-differentiatorConfig.cmake
    ${PROJECT_BINARY_DIR}/gnuradio-differentiatorConfigVersion.cmake
    DESTINATION ${config_dir})

pybind11_add_module(_native MODULE NO_EXTRAS
    differentiator/bindings/blocks.cc
    differentiator/bindings/checks.cc
    differentiator/bindings/module.cc
    differentiator/bindings/python_gateway.cc)
target_link_libraries(_native PRIVATE gnuradio-differentiator)
target_compile_definitions(_native PRIVATE DIFFERENTIATOR_VERSION="${PROJECT_VERSION}")

path_between(to_library ${PACKAGE_DIR} ${LIBRARY_DIR})
set_target_properties(_native PROPERTIES INSTALL_RPATH "$ORIGIN/${to_library}")

install(TARGETS _native DESTINATION ${PACKAGE_DIR})
install(DIRECTORY differentiator/ DESTINATION ${PACKAGE_DIR}
    FILES_MATCHING PATTERN "*.py" PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)

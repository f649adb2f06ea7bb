# What to do after installing, and how to undo it.
configure_file(cmake/byte_compile.cmake.in byte_compile.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/byte_compile.cmake)

configure_file(cmake/next_steps.cmake.in next_steps.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/next_steps.cmake)

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake)

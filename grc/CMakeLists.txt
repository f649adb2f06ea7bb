file(GLOB parts CONFIGURE_DEPENDS blocks/*.yml families/*.yml templates/*.yml)

add_custom_command(OUTPUT composed.stamp
    COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/compose.py composed
    COMMAND ${CMAKE_COMMAND} -E touch composed.stamp
    DEPENDS compose.py ${parts}
    COMMENT "Composing GRC block definitions")
add_custom_target(grc_blocks ALL DEPENDS composed.stamp)

# Release 1.2 gave the main block's file this name. Left there, it would replace today's.
install(CODE "file(REMOVE
    \"\$ENV{DESTDIR}\${CMAKE_INSTALL_PREFIX}/${BLOCKS_DIR}/differentiator_derivative.block.yml\")")
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/composed/ DESTINATION ${BLOCKS_DIR})

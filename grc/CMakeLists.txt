file(GLOB parts CONFIGURE_DEPENDS blocks/*.yml families/*.yml templates/*.yml)

add_custom_command(OUTPUT composed.stamp
    COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/compose.py composed
    COMMAND ${CMAKE_COMMAND} -E touch composed.stamp
    DEPENDS compose.py ${parts}
    COMMENT "Composing GRC block definitions")
add_custom_target(grc_blocks ALL DEPENDS composed.stamp)

install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/composed/ DESTINATION ${BLOCKS_DIR})

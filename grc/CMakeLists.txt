file(GLOB written CONFIGURE_DEPENDS *.block.yml)
file(GLOB parts CONFIGURE_DEPENDS families/*.yml templates/*.yml)

add_custom_command(OUTPUT composed.stamp
    COMMAND Python::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/compose.py composed
    COMMAND ${CMAKE_COMMAND} -E touch composed.stamp
    DEPENDS compose.py ${parts}
    COMMENT "Composing GRC block definitions")
add_custom_target(grc_blocks ALL DEPENDS composed.stamp)

install(FILES ${written} DESTINATION ${BLOCKS_DIR})
install(DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/composed/ DESTINATION ${BLOCKS_DIR})

add_executable(consumer ${SOURCE})
target_link_libraries(consumer PRIVATE ${LINK})

# Runs COMMAND, and fails unless it succeeds with output that matches EXPECTED.
execute_process(COMMAND ${COMMAND} OUTPUT_VARIABLE output COMMAND_ERROR_IS_FATAL ANY)
if(NOT output MATCHES "${EXPECTED}")
  message(FATAL_ERROR "The output does not match \"${EXPECTED}\":\n${output}")
endif()

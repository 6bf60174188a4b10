# CPack runs this before it writes the .deb, whose command holds parts of other libraries.
execute_process(
  COMMAND python3 ${CMAKE_CURRENT_LIST_DIR}/../distribution/notices.py
          ${CPACK_TEMPORARY_DIRECTORY}/usr/share/doc/qopt/licenses ${CPACK_QOPT_THIRD_PARTY}
  COMMAND_ERROR_IS_FATAL ANY)

# The binaries of the wheel, which backend.py packs. They are linked from the ordinary build's objects.
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# One copy of the code serves the Python module and the three commands.
add_library(qopt_standalone SHARED Entries.cpp OldGlibc.cpp)
target_link_libraries(qopt_standalone PRIVATE qopt_options qopt_command)
qopt_link_standalone(qopt_standalone)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_options(qopt_standalone PRIVATE
  LINKER:--version-script=${exports},--defsym=qopt_main=main,-Bsymbolic,--no-undefined)
set_target_properties(qopt_standalone PROPERTIES OUTPUT_NAME qopt LINK_DEPENDS ${exports})

add_custom_target(qopt_wheel_parts DEPENDS qopt_python qopt_standalone)
foreach(command qopt qopt-opt qopt-translate)
  string(MAKE_C_IDENTIFIER ${command} name)
  add_executable(${name}_launcher Launcher.cpp)
  target_compile_definitions(${name}_launcher PRIVATE QOPT_ENTRY="${name}_main")
  target_link_libraries(${name}_launcher PRIVATE qopt_options ${CMAKE_DL_LIBS})
  target_link_options(${name}_launcher PRIVATE LINKER:--as-needed)
  set_target_properties(${name}_launcher PROPERTIES OUTPUT_NAME ${command} INSTALL_RPATH "")
  add_dependencies(qopt_wheel_parts ${name}_launcher)
  list(APPEND commands $<TARGET_FILE:${name}_launcher>)
endforeach()

file(GENERATE OUTPUT parts.txt CONTENT "\
module=$<TARGET_FILE:qopt_python>
library=$<TARGET_FILE:qopt_standalone>
highs=${HIGHS_LIBRARY}
commands=${commands}
third_party=${QOPT_THIRD_PARTY}
strip=${CMAKE_STRIP}
")

qopt_library(qopt_command EXCEPT qopt-opt.cpp qopt-translate.cpp
  PRIVATE Boost::headers nlohmann_json::nlohmann_json Threads::Threads
  PRECOMPILE driver/Launch.h)

# A plugin needs the shared libraries of qopt and MLIR, which are slow to load. So `qopt` holds what
# it needs of them, and hands over to this twin for a plugin.
add_executable(qopt-with-plugins)
target_link_libraries(qopt-with-plugins PRIVATE qopt_command qopt_shared)
set_target_properties(qopt-with-plugins PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/libexec)

add_executable(qopt)
add_dependencies(qopt qopt-with-plugins)
if(QOPT_SANITIZED)
  target_link_libraries(qopt PRIVATE qopt_command qopt_shared)
else()
  target_link_libraries(qopt PRIVATE qopt_command)
  qopt_link_standalone(qopt)
  # At a fixed address, LLVM's tables need no relocation when the command starts.
  target_link_options(qopt PRIVATE -no-pie)
endif()

add_executable(qopt-opt qopt-opt.cpp)
target_link_libraries(qopt-opt PRIVATE qopt_options qopt_shared)

add_executable(qopt-translate qopt-translate.cpp)
target_link_libraries(qopt-translate PRIVATE qopt_options qopt_shared)

add_executable(qopt qopt.cpp CommandLine.cpp Commands.cpp)
target_compile_definitions(qopt PRIVATE QOPT_VERSION="${PROJECT_VERSION}")
target_link_libraries(qopt PRIVATE qopt_driver CLI11::CLI11)

add_executable(qopt-opt qopt-opt.cpp)
target_link_libraries(qopt-opt PRIVATE qopt_driver)

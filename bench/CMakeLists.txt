find_package(OpenMP REQUIRED COMPONENTS CXX)

add_executable(qopt-bench-floor Floor.cpp)
# The yardstick is built as fast as this machine allows, so that ratios to it flatter nobody.
target_compile_options(qopt-bench-floor PRIVATE -O3 -march=native)
target_link_libraries(qopt-bench-floor PRIVATE qopt_options qopt_shared OpenMP::OpenMP_CXX)

add_executable(qopt-bench-diagonal Diagonal.cpp)
target_link_libraries(qopt-bench-diagonal PRIVATE qopt_options qopt_shared)

add_custom_target(qopt_benchmarks DEPENDS qopt-bench-diagonal qopt-bench-floor)

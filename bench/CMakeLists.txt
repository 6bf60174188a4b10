find_package(OpenMP REQUIRED COMPONENTS CXX)

add_custom_target(qopt_benchmarks)
foreach(source Diagonal Floor Kernels)
  string(TOLOWER qopt-bench-${source} target)
  add_executable(${target} ${source}.cpp)
  target_link_libraries(${target} PRIVATE qopt_options qopt_shared Boost::headers)
  add_dependencies(qopt_benchmarks ${target})
endforeach()

# The yardsticks are built as fast as this machine allows, so that ratios to them flatter nobody.
foreach(target qopt-bench-floor qopt-bench-kernels)
  target_compile_options(${target} PRIVATE -O3 -march=native)
  target_link_libraries(${target} PRIVATE OpenMP::OpenMP_CXX)
endforeach()

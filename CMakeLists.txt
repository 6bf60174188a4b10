cmake_minimum_required(VERSION 3.25)
project(qopt VERSION 0.1.0 LANGUAGES C CXX
  DESCRIPTION "A language and compiler for quantum optimisation")

option(QOPT_WARNINGS_AS_ERRORS "Fail the build on a compiler warning" OFF)
option(QOPT_BUILD_TESTS "Build the tests and benchmarks" ON)
option(QOPT_SANITIZED "The flags have sanitizers, as in the preset sanitize; link the fuzzers" OFF)
option(QOPT_WITH_PYTHON "Build the Python package" ON)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)

find_package(MLIR 19.1 REQUIRED CONFIG HINTS /usr/lib/llvm-19/lib/cmake/mlir)
find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(Threads REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)

# The build folder is laid out as an installation is. Debian keeps MLIR off the loader's path.
set(CMAKE_INSTALL_RPATH $ORIGIN/../lib ${LLVM_LIBRARY_DIR})
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)

if(QOPT_SANITIZED)
  # One shared runtime, which Python can preload.
  execute_process(COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libclang_rt.asan-${CMAKE_SYSTEM_PROCESSOR}.so
    OUTPUT_VARIABLE QOPT_SANITIZER_RUNTIME OUTPUT_STRIP_TRAILING_WHITESPACE)
  cmake_path(GET QOPT_SANITIZER_RUNTIME PARENT_PATH folder)
  list(APPEND CMAKE_INSTALL_RPATH ${folder})
  add_link_options(-shared-libasan)
endif()

include(cmake/Qopt.cmake)
include(cmake/Linking.cmake)

add_subdirectory(core)
add_subdirectory(synthesis)
add_subdirectory(formats)
add_subdirectory(simulators)
add_subdirectory(solvers)
add_subdirectory(grammar)
add_subdirectory(ir)
add_subdirectory(frontend)
add_subdirectory(passes)
add_subdirectory(runtime)
add_subdirectory(codegen)
add_subdirectory(driver)
add_subdirectory(tools)
if(QOPT_WITH_PYTHON)
  add_subdirectory(python)
endif()
add_custom_target(check_includes
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -P ${PROJECT_SOURCE_DIR}/cmake/CheckIncludes.cmake
  COMMENT "Checking which folder includes which")
add_dependencies(qopt_shared check_includes)
include(cmake/Install.cmake)
if(QOPT_WITH_PYTHON AND NOT QOPT_SANITIZED)
  add_subdirectory(distribution)
endif()

if(QOPT_BUILD_TESTS)
  enable_testing()
  add_subdirectory(test)
endif()
if(QOPT_BUILD_TESTS AND NOT QOPT_SANITIZED)
  add_subdirectory(bench)
endif()

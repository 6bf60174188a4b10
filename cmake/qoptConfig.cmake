# find_package(qopt) gives the target qopt::qopt. With COMPONENTS plugin it also gives qopt::plugin,
# which needs MLIR's and Boost's headers.
include(${CMAKE_CURRENT_LIST_DIR}/qoptTargets.cmake)

if("plugin" IN_LIST qopt_FIND_COMPONENTS AND NOT TARGET qopt::plugin)
  include(CMakeFindDependencyMacro)
  enable_language(C) # For the checks that LLVM's package makes.
  find_dependency(MLIR 19.1 CONFIG HINTS /usr/lib/llvm-19/lib/cmake/mlir)
  find_dependency(Boost 1.74)
  add_library(qopt::plugin INTERFACE IMPORTED)
  target_include_directories(qopt::plugin INTERFACE
    ${CMAKE_CURRENT_LIST_DIR}/../../../include/qopt/plugin ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})
  # Debian builds MLIR without assertions, and its headers must be read the same way.
  target_compile_definitions(qopt::plugin INTERFACE NDEBUG)
  target_link_libraries(qopt::plugin INTERFACE qopt::qopt Boost::headers MLIR LLVM)
endif()

qopt_library(qopt_driver
  PUBLIC qopt_frontend qopt_runtime
  PRIVATE qopt_codegen qopt_passes qopt_mlir CLI11::CLI11 Eigen3::Eigen
  PRECOMPILE nlohmann/json.hpp runtime/Run.h runtime/values/Values.h)
target_include_directories(qopt_driver PUBLIC include)
set_source_files_properties(CommandLine.cpp PROPERTIES
  COMPILE_DEFINITIONS QOPT_VERSION="${PROJECT_VERSION}")

# All of qopt in one library, so that embeddings and plugins share one copy of it and of MLIR.
add_library(qopt_shared SHARED)
target_link_libraries(qopt_shared PRIVATE ${QOPT_PARTS})
target_link_options(qopt_shared PRIVATE LINKER:-Bsymbolic-functions LINKER:--no-undefined)
target_compile_features(qopt_shared INTERFACE cxx_std_20)
target_include_directories(qopt_shared INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
set_target_properties(qopt_shared PROPERTIES OUTPUT_NAME qopt EXPORT_NAME qopt SOVERSION 0)

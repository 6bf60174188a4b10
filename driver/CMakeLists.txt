file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.qopt)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/StandardLibrary.cpp)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${embedded} "-DMODULES=${modules}"
          -P ${PROJECT_SOURCE_DIR}/cmake/EmbedLibrary.cmake
  DEPENDS ${modules} ${PROJECT_SOURCE_DIR}/cmake/EmbedLibrary.cmake
  VERBATIM)
qopt_library(qopt_stdlib SOURCES ${embedded} PUBLIC qopt_frontend qopt_runtime)

qopt_library(qopt_driver
  PUBLIC qopt_frontend qopt_runtime
  PRIVATE qopt_codegen qopt_passes qopt_mlir CLI11::CLI11 Eigen3::Eigen)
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

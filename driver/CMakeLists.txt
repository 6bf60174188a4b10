file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.qopt)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/StandardLibrary.cpp)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${embedded} "-DMODULES=${modules}"
          -P ${PROJECT_SOURCE_DIR}/cmake/EmbedLibrary.cmake
  DEPENDS ${modules} ${PROJECT_SOURCE_DIR}/cmake/EmbedLibrary.cmake
  VERBATIM)

qopt_library(qopt_driver
  SOURCES
    DataProgram.cpp Decode.cpp Explain.cpp Export.cpp JitCompiler.cpp Manifest.cpp OptMain.cpp
    Pipeline.cpp Program.cpp ResultJson.cpp ResultText.cpp ${embedded}
  PUBLIC qopt_frontend qopt_runtime
  PRIVATE qopt_codegen qopt_passes qopt_mlir )

qopt_library(qopt_frontend
  EXCEPT EmbedLibrary.cpp
  PUBLIC qopt_ir
  PRIVATE qopt_grammar qopt_mlir
  PRECOMPILE frontend/Tree.h)

# The standard library is parsed here, so that no run has to.
add_executable(qopt-embed-library EmbedLibrary.cpp
  "$<FILTER:$<TARGET_OBJECTS:qopt_frontend>,INCLUDE,/syntax/[A-Za-z]+[.]cpp>")
target_link_libraries(qopt-embed-library PRIVATE qopt_core qopt_grammar)

file(GLOB modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stdlib/*.qopt)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/StandardLibrary.cpp)
add_custom_command(OUTPUT ${embedded}
  COMMAND qopt-embed-library ${embedded} ${modules}
  DEPENDS qopt-embed-library ${modules}
  VERBATIM)
qopt_library(qopt_stdlib SOURCES ${embedded})

find_program(ANTLR4 antlr4 REQUIRED)
find_path(ANTLR4_INCLUDE antlr4-runtime.h PATH_SUFFIXES antlr4-runtime REQUIRED)
qopt_find_libraries(antlr4-runtime)

set(generated ${CMAKE_CURRENT_BINARY_DIR}/QoptLexer.cpp ${CMAKE_CURRENT_BINARY_DIR}/QoptParser.cpp)
add_custom_command(
  OUTPUT ${generated} QoptLexer.h QoptParser.h
  COMMAND ${ANTLR4} -Dlanguage=Cpp -no-listener -Werror -package qopt_grammar
          -o ${CMAKE_CURRENT_BINARY_DIR} Qopt.g4
  DEPENDS Qopt.g4
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
add_custom_target(qopt_grammar_sources DEPENDS ${generated})

add_library(qopt_grammar STATIC ${generated})
add_dependencies(qopt_grammar qopt_grammar_sources)
# ANTLR 4.7 writes u8 literals that C++20 does not accept as char.
set_target_properties(qopt_grammar PROPERTIES CXX_STANDARD 17)
target_compile_options(qopt_grammar PRIVATE -w -O1)
target_include_directories(qopt_grammar SYSTEM PUBLIC ${ANTLR4_INCLUDE})
target_link_libraries(qopt_grammar PUBLIC found::antlr4-runtime)

qopt_library(qopt_frontend
  SOURCES
    EmitIr.cpp Tree.cpp Type.cpp
    check/Calls.cpp check/Circuits.cpp check/Expressions.cpp check/Functions.cpp check/Loops.cpp
    check/Modules.cpp check/Names.cpp check/Operators.cpp check/Problems.cpp check/Recovery.cpp
    check/Statements.cpp
    syntax/AstBuilder.cpp syntax/Format.cpp syntax/Habits.cpp syntax/Parse.cpp syntax/Tokens.cpp
  PUBLIC qopt_ir
  PRIVATE qopt_grammar qopt_mlir)

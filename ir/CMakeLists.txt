qopt_library(qopt_ir
  PUBLIC qopt_core
  PRIVATE qopt_mlir
  PRECOMPILE ${QOPT_MLIR_HEADERS})

foreach(dialect Gate Pauli Qopt)
  string(TOLOWER ${dialect} folder)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${folder})
  qopt_tablegen(qopt_ir ${folder}/${dialect}Dialect.td
    ${folder}/Dialect.h.inc "-gen-dialect-decls -dialect=${folder}"
    ${folder}/Dialect.cpp.inc "-gen-dialect-defs -dialect=${folder}"
    ${folder}/Types.h.inc "-gen-typedef-decls -typedefs-dialect=${folder}"
    ${folder}/Types.cpp.inc "-gen-typedef-defs -typedefs-dialect=${folder}"
    ${folder}/Attributes.h.inc "-gen-attrdef-decls -attrdefs-dialect=${folder}"
    ${folder}/Attributes.cpp.inc "-gen-attrdef-defs -attrdefs-dialect=${folder}"
    ${folder}/Ops.h.inc -gen-op-decls
    ${folder}/Ops.cpp.inc -gen-op-defs
    ../reference/${folder}.md "-gen-dialect-doc -dialect=${folder}")
endforeach()
qopt_tablegen(qopt_ir qopt/QoptEnums.td
  qopt/Enums.h.inc -gen-enum-decls
  qopt/Enums.cpp.inc -gen-enum-defs)
qopt_tablegen(qopt_ir gate/GateDialect.td
  gate/Interfaces.h.inc -gen-op-interface-decls
  gate/Interfaces.cpp.inc -gen-op-interface-defs)

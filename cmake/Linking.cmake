# The same objects are linked in two ways. libqopt shares its libraries with plugins. The `qopt`
# command and the wheel are standalone: they hold the parts that they use of each static library.
set(QOPT_PARTS codegen core driver formats frontend ir passes runtime simulators solvers stdlib synthesis)
list(TRANSFORM QOPT_PARTS PREPEND qopt_)

# Asked of the target that is being linked.
set(QOPT_IS_STANDALONE $<BOOL:$<TARGET_PROPERTY:QOPT_STANDALONE>>)

function(qopt_link_standalone target)
  set_target_properties(${target} PROPERTIES QOPT_STANDALONE ON)
  target_link_libraries(${target} PRIVATE ${QOPT_PARTS})
  target_link_options(${target} PRIVATE LINKER:--gc-sections,--as-needed)
  add_dependencies(${target} check_includes)
endfunction()

# Makes the target found::NAME for each name.
function(qopt_find_libraries)
  foreach(name IN LISTS ARGN)
    find_library(QOPT_LIBRARY_${name} ${name} REQUIRED)
    set(usual ${QOPT_LIBRARY_${name}})
    cmake_path(REPLACE_EXTENSION usual .a OUTPUT_VARIABLE static)
    # NLopt is under the LGPL, so it stays a file that users can replace.
    if(NOT EXISTS ${static} OR name STREQUAL nlopt)
      set(static ${usual})
    endif()
    add_library(found::${name} INTERFACE IMPORTED GLOBAL)
    target_link_libraries(found::${name} INTERFACE $<IF:${QOPT_IS_STANDALONE},${static},${usual}>)
  endforeach()
endfunction()

# CMake's targets for MLIR's archives all depend on the shared LLVM, so the files are named instead.
# lld takes only the members that are used, in any order.
file(GLOB archives ${LLVM_LIBRARY_DIR}/libMLIR*.a)
list(FILTER archives EXCLUDE REGEX "libMLIR(CAPI|[A-Za-z]*Test)[^/]*$")
llvm_map_components_to_libnames(components asmparser bitwriter frontendopenmp native orcjit passes)
set(seen)
while(components)
  list(POP_FRONT components component)
  if(component MATCHES "^LLVM" AND NOT component IN_LIST seen)
    list(APPEND seen ${component})
    list(APPEND archives ${LLVM_LIBRARY_DIR}/lib${component}.a)
    get_property(needed TARGET ${component} PROPERTY INTERFACE_LINK_LIBRARIES)
    list(APPEND components ${needed})
  endif()
endwhile()
target_link_libraries(qopt_mlir INTERFACE "$<IF:${QOPT_IS_STANDALONE},${archives},MLIR;LLVM>"
  ${CMAKE_DL_LIBS} rt)

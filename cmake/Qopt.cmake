# What every hand-written target shares. Includes are spelled from the project's root.
add_library(qopt_options INTERFACE)
target_include_directories(qopt_options INTERFACE ${PROJECT_SOURCE_DIR})
target_include_directories(qopt_options SYSTEM INTERFACE ${PROJECT_BINARY_DIR})
target_compile_options(qopt_options INTERFACE
  -Wall -Wextra -Wno-missing-field-initializers
  # libstdc++ 12 and Boost 1.74 trip this from inside their own templates.
  -Wno-deprecated-declarations
  $<$<BOOL:${QOPT_WARNINGS_AS_ERRORS}>:-Werror>)
# The cache of machine code tells builds apart by this.
target_link_options(qopt_options INTERFACE LINKER:--build-id)

# Only `#pragma omp simd`. Threads come from core/Parallel.h.
add_library(qopt_simd INTERFACE)
target_compile_options(qopt_simd INTERFACE -fopenmp-simd)

# Linked privately, so that MLIR's headers reach only the folders that ask for them.
add_library(qopt_mlir INTERFACE)
target_include_directories(qopt_mlir SYSTEM INTERFACE ${MLIR_INCLUDE_DIRS} ${LLVM_INCLUDE_DIRS})
# Debian builds MLIR without assertions, and its headers must be read the same way.
target_compile_definitions(qopt_mlir INTERFACE NDEBUG)

# Parsing these takes longer than compiling most files. Takes further headers that the target needs often.
function(qopt_precompile target)
  set(headers algorithm array atomic bit chrono cmath complex condition_variable deque filesystem
    fstream functional map memory mutex numbers numeric optional random ranges set span sstream string
    thread unordered_map unordered_set variant vector ${ARGN})
  list(TRANSFORM headers REPLACE ".+" "<\\0>")
  target_precompile_headers(${target} PRIVATE ${headers})
  # ccache can only reuse a precompiled header that has no times in it.
  target_compile_options(${target} PRIVATE "$<$<CXX_COMPILER_ID:Clang>:SHELL:-Xclang -fno-pch-timestamp>")
endfunction()
set(QOPT_MLIR_HEADERS mlir/Dialect/Arith/IR/Arith.h mlir/Dialect/Func/IR/FuncOps.h
  mlir/IR/BuiltinOps.h mlir/IR/ImplicitLocOpBuilder.h mlir/IR/PatternMatch.h mlir/Pass/PassManager.h
  mlir/Pass/Pass.h)

# The reference pages of the dialects and passes go here.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/reference)

# Without SOURCES, the library has each .cpp file in and below its folder, but those after EXCEPT.
function(qopt_library name)
  cmake_parse_arguments(ARG "" "" "SOURCES;EXCEPT;PUBLIC;PRIVATE;PRECOMPILE" ${ARGN})
  if(NOT ARG_SOURCES)
    file(GLOB_RECURSE ARG_SOURCES CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cpp)
    list(REMOVE_ITEM ARG_SOURCES "" ${ARG_EXCEPT})
  endif()
  add_library(${name} OBJECT ${ARG_SOURCES})
  target_link_libraries(${name} PUBLIC qopt_options ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
  list(LENGTH ARG_SOURCES count)
  if(count GREATER 4)
    qopt_precompile(${name} ${ARG_PRECOMPILE})
  endif()
endfunction()

# qopt_tablegen(library file.td output flags [output flags ...])
function(qopt_tablegen library source)
  set(pairs ${ARGN})
  while(pairs)
    list(POP_FRONT pairs output flags)
    separate_arguments(flags)
    set(path ${CMAKE_CURRENT_BINARY_DIR}/${output})
    add_custom_command(OUTPUT ${path}
      COMMAND ${LLVM_TOOLS_BINARY_DIR}/mlir-tblgen ${flags} ${CMAKE_CURRENT_SOURCE_DIR}/${source}
              -I ${LLVM_INCLUDE_DIR} -I ${PROJECT_SOURCE_DIR} -o ${path} -d ${path}.d
      DEPENDS ${source} DEPFILE ${path}.d)
    list(APPEND outputs ${path})
  endwhile()
  list(GET outputs 0 first)
  file(RELATIVE_PATH first ${CMAKE_CURRENT_BINARY_DIR} ${first})
  string(MAKE_C_IDENTIFIER ${first} stem)
  add_custom_target(${library}_${stem} DEPENDS ${outputs})
  add_dependencies(${library} ${library}_${stem})
endfunction()

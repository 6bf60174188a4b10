# Every build compiles the fuzzers, so that they keep up with the code. Only a sanitized one links them.
function(qopt_fuzzer name)
  cmake_parse_arguments(ARG "" "" "SOURCES;PARTS" ${ARGN})
  list(APPEND ARG_PARTS qopt_formats qopt_synthesis)
  qopt_library(fuzz_${name} SOURCES ${name}.cpp PRIVATE qopt_core ${ARG_PARTS})
  if(QOPT_SANITIZED)
    list(TRANSFORM ARG_SOURCES PREPEND ${PROJECT_SOURCE_DIR}/)
    add_executable(fuzz-${name} EXCLUDE_FROM_ALL ${ARG_SOURCES})
    foreach(traced fuzz-${name} fuzz_${name} qopt_core ${ARG_PARTS})
      target_compile_options(${traced} PRIVATE -fsanitize=fuzzer-no-link)
    endforeach()
    target_link_libraries(fuzz-${name} PRIVATE fuzz_entry fuzz_${name} qopt_core ${ARG_PARTS})
    target_link_options(fuzz-${name} PRIVATE -fsanitize=fuzzer -static-libsan LINKER:--gc-sections)
  endif()
endfunction()

# Each takes only the code that it tries, since an instrumented build of everything is slow.
qopt_library(fuzz_entry SOURCES Entry.cpp)
qopt_fuzzer(Readers)
qopt_fuzzer(Devices)
qopt_fuzzer(Circuits)
qopt_fuzzer(Manifests
  SOURCES driver/Decode.cpp driver/Manifest.cpp runtime/Recording.cpp runtime/Result.cpp)
qopt_fuzzer(Programs PARTS qopt_frontend qopt_ir qopt_stdlib)

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
find_package(Python3 REQUIRED COMPONENTS Interpreter)
find_program(LIT NAMES lit.py lit HINTS ${LLVM_INSTALL_PREFIX}/build/utils/lit REQUIRED)
find_path(FILECHECK_DIR FileCheck HINTS ${LLVM_TOOLS_BINARY_DIR} ${LLVM_INSTALL_PREFIX}/libexec/llvm
  NO_DEFAULT_PATH REQUIRED)
include(GoogleTest)

set(QOPT_DATA_DIR ${PROJECT_SOURCE_DIR}/../shared/data CACHE PATH "Public data that tests read")

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/test/(fuzz/[^/]*$|release/)")
add_subdirectory(fuzz)
add_executable(qopt-tests ${sources})
target_compile_options(qopt-tests PRIVATE -O1)
qopt_precompile(qopt-tests gmock/gmock.h test/Support.h)
# The public names clash with the internal ones.
set_source_files_properties(driver/ApiTest.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)
target_compile_definitions(qopt-tests PRIVATE
  QOPT_SOURCE_DIR="${PROJECT_SOURCE_DIR}" QOPT_DATA_DIR="${QOPT_DATA_DIR}")
target_link_libraries(qopt-tests PRIVATE qopt_options qopt_shared GTest::gmock_main rapidcheck found::z)
set(timeout 2400)
if(QOPT_SANITIZED)
  set(timeout 3600)
endif()
# Tests run side by side, so idle threads must give their core away.
gtest_discover_tests(qopt-tests DISCOVERY_MODE PRE_TEST
  PROPERTIES ENVIRONMENT OMP_WAIT_POLICY=passive TIMEOUT ${timeout})

add_test(NAME lit
  COMMAND ${Python3_EXECUTABLE} ${LIT} --succinct --verbose ${CMAKE_CURRENT_SOURCE_DIR}
          --param build=${PROJECT_BINARY_DIR} --param llvm=${FILECHECK_DIR})

file(GLOB scripts CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.py)
set(environment OMP_WAIT_POLICY=passive QOPT=$<TARGET_FILE:qopt> QOPT_DATA_DIR=${QOPT_DATA_DIR}
  PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/oracles:${PROJECT_BINARY_DIR}/python)
if(QOPT_SANITIZED)
  list(REMOVE_ITEM scripts tools/test_package.py tools/test_wheel.py) # Packages are made of the plain build.
  # Python loads the instrumented module too late for the runtime, and never frees its own objects.
  list(APPEND environment QOPT_SANITIZED=1)
  set(preloaded LD_PRELOAD=${QOPT_SANITIZER_RUNTIME}:libstdc++.so.6 LSAN_OPTIONS=detect_leaks=0)
endif()
foreach(script IN LISTS scripts)
  string(REGEX REPLACE "(.*)/(.*).py" "\\1.\\2" name ${script})
  add_test(NAME ${name} COMMAND ${PROJECT_SOURCE_DIR}/build/venv/bin/python ${CMAKE_CURRENT_SOURCE_DIR}/${script})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT "${environment}"
    TIMEOUT ${timeout})
  if(script MATCHES "^python/|^release/|test_imports|test_manual")
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT ${preloaded})
  endif()
endforeach()
# Ranks wait for each other by spinning, so they need the cores to themselves.
set_tests_properties(tools.test_ranks PROPERTIES RUN_SERIAL ON)
# Open MPI leaks in plugins that it unloads, so no suppression could name them.
set_property(TEST tools.test_ranks APPEND PROPERTY ENVIRONMENT LSAN_OPTIONS=detect_leaks=0)

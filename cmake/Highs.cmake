# HiGHS is loaded at its first use, from the folder of qopt's own library.
set(hints ${QOPT_HIGHS_DIR} $ENV{QOPT_HIGHS_DIR} ${PROJECT_BINARY_DIR}/highs)
find_path(HIGHS_INCLUDE_DIR interfaces/highs_c_api.h HINTS ${hints}
  PATH_SUFFIXES include/highs highs REQUIRED)
find_library(HIGHS_LIBRARY libhighs.so HINTS ${hints} PATH_SUFFIXES lib REQUIRED)
configure_file(${HIGHS_LIBRARY} ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/libqopt_highs.so COPYONLY)
install(FILES ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/libqopt_highs.so DESTINATION lib)

file(GLOB users ${PROJECT_SOURCE_DIR}/solvers/mip/Highs*.cpp)
set_source_files_properties(${users} PROPERTIES COMPILE_OPTIONS -isystem${HIGHS_INCLUDE_DIR})
target_link_libraries(qopt_solvers PRIVATE ${CMAKE_DL_LIBS})

qopt_find_libraries(cadical)

qopt_library(qopt_synthesis
  PUBLIC qopt_core
  PRIVATE Eigen3::Eigen found::cadical
  PRECOMPILE core/Device.h synthesis/Gate.h synthesis/Placement.h)

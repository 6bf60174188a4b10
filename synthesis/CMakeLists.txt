find_library(CADICAL cadical REQUIRED)

qopt_library(qopt_synthesis
  PUBLIC qopt_core
  PRIVATE Eigen3::Eigen ${CADICAL})

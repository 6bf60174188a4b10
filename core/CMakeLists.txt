find_library(METIS metis REQUIRED)

qopt_library(qopt_core
  PUBLIC Boost::headers nlohmann_json::nlohmann_json
  PRIVATE OpenMP::OpenMP_CXX ${METIS})

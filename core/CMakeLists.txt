qopt_find_libraries(metis)

qopt_library(qopt_core
  PUBLIC Boost::headers nlohmann_json::nlohmann_json Threads::Threads
  PRIVATE qopt_simd found::metis)

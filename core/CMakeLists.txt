set(libraries)
foreach(name bz2 expat lzma metis minizip utf8proc zstd)
  find_library(QOPT_LIBRARY_${name} ${name} REQUIRED)
  list(APPEND libraries ${QOPT_LIBRARY_${name}})
endforeach()

qopt_library(qopt_core
  PUBLIC Boost::headers nlohmann_json::nlohmann_json
  PRIVATE OpenMP::OpenMP_CXX ZLIB::ZLIB ${libraries})

qopt_find_libraries(bz2 expat lzma minizip utf8proc z zstd)

qopt_library(qopt_formats
  PUBLIC qopt_core qopt_synthesis
  PRIVATE found::bz2 found::expat found::lzma found::minizip found::utf8proc found::z found::zstd
  PRECOMPILE nlohmann/json.hpp formats/Reading.h)

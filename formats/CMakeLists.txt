set(libraries)
foreach(name bz2 expat lzma minizip utf8proc zstd)
  find_library(QOPT_LIBRARY_${name} ${name} REQUIRED)
  list(APPEND libraries ${QOPT_LIBRARY_${name}})
endforeach()

qopt_library(qopt_formats
  PUBLIC qopt_core qopt_synthesis
  PRIVATE ZLIB::ZLIB ${libraries})

# ANTLR 4.7 builds its tables when the process starts, which takes longer than a small cached run.
# This moves that into the first use, where later versions have it. Run with -DFILES=... -P.
foreach(file IN LISTS FILES)
  file(READ ${file} code)
  string(REGEX REPLACE "\n[A-Za-z]+::Initializer [A-Za-z]+::_init;" "" deferred "${code}")
  if(NOT deferred STREQUAL code)
    string(REPLACE "  _interpreter = new " "  static Initializer once;\n  _interpreter = new "
      deferred "${deferred}")
    file(WRITE ${file} "${deferred}")
  endif()
endforeach()

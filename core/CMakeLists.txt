qopt_library(qopt_core
  SOURCES
    Angle.cpp Circuit.cpp Device.cpp Diagnostic.cpp Encoding.cpp Evolution.cpp Gates.cpp Graph.cpp
    Hamiltonian.cpp Model.cpp Numbers.cpp Parallel.cpp Pauli.cpp Penalty.cpp Polynomial.cpp Random.cpp
    Samples.cpp Source.cpp Symmetry.cpp TermSum.cpp
    formats/DataFile.cpp formats/DeviceFile.cpp formats/Dimacs.cpp formats/Files.cpp
    formats/HuboJson.cpp formats/Json.cpp formats/Text.cpp
  PUBLIC Boost::headers nlohmann_json::nlohmann_json
  PRIVATE OpenMP::OpenMP_CXX)

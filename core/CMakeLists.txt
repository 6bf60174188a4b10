qopt_library(qopt_core
  SOURCES
    Circuit.cpp Diagnostic.cpp Encoding.cpp Evolution.cpp Gates.cpp Graph.cpp Hamiltonian.cpp
    Model.cpp Numbers.cpp Pauli.cpp Penalty.cpp Polynomial.cpp Random.cpp Samples.cpp Source.cpp Symmetry.cpp
    TermSum.cpp
    formats/DataFile.cpp formats/Dimacs.cpp formats/HuboJson.cpp formats/Text.cpp
  PUBLIC Boost::headers)

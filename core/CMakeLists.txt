find_library(METIS metis REQUIRED)

qopt_library(qopt_core
  SOURCES
    Angle.cpp Circuit.cpp Decomposition.cpp Device.cpp Diagnostic.cpp Encoding.cpp Evolution.cpp
    Gates.cpp Graph.cpp Hamiltonian.cpp MinCut.cpp Model.cpp Numbers.cpp OpenMpGuard.cpp
    Parallel.cpp ParityChecks.cpp Pauli.cpp Polling.cpp Polynomial.cpp Random.cpp Samples.cpp
    Source.cpp Symmetry.cpp TermSum.cpp
    encoding/Encoder.cpp encoding/FeasiblePoint.cpp encoding/Interval.cpp encoding/Penalty.cpp
    encoding/Presolve.cpp encoding/Qubits.cpp encoding/Weights.cpp encoding/WholeForm.cpp
    formats/BqmJson.cpp formats/Clauses.cpp formats/DataFile.cpp formats/Detect.cpp
    formats/DeviceFile.cpp formats/Dimacs.cpp formats/Edges.cpp formats/Files.cpp
    formats/GraphBuilder.cpp formats/HuboJson.cpp formats/Json.cpp formats/Lp.cpp formats/Matrix.cpp
    formats/MixedModel.cpp formats/Mps.cpp formats/Mtx.cpp formats/Opb.cpp formats/Qbsolv.cpp
    formats/Reading.cpp formats/Rows.cpp formats/Rudy.cpp formats/Sheet.cpp formats/Text.cpp
    formats/Triplets.cpp formats/Writers.cpp
    gauge/ClosedForm.cpp gauge/Commutators.cpp gauge/GaugePotential.cpp
  PUBLIC Boost::headers nlohmann_json::nlohmann_json
  PRIVATE OpenMP::OpenMP_CXX ZLIB::ZLIB ${METIS})

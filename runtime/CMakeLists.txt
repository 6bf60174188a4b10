qopt_library(qopt_runtime
  SOURCES
    CircuitCache.cpp Datum.cpp LineLayouts.cpp Memory.cpp Recording.cpp Result.cpp Run.cpp
    Scoreboard.cpp
    classical/BranchAndBound.cpp
  classical/Eliminate.cpp classical/EliminationOrder.cpp classical/Enumerate.cpp
    classical/Exact.cpp classical/Landscape.cpp classical/LocalSearch.cpp
    primitives/Algebra.cpp primitives/Arrays.cpp primitives/Circuits.cpp primitives/Classical.cpp
    primitives/Files.cpp primitives/Graphs.cpp primitives/Math.cpp primitives/Measurements.cpp
    primitives/Models.cpp primitives/Parameters.cpp primitives/Primitive.cpp primitives/Program.cpp
    primitives/Samples.cpp primitives/Solve.cpp primitives/Tune.cpp
    simulators/Reference.cpp simulators/Simulator.cpp
    statevector/Diagonal.cpp statevector/Layout.cpp statevector/Measurements.cpp
    statevector/Operations.cpp statevector/Schedule.cpp
    statevector/StateVector.cpp statevector/TripRunner.cpp
    tuning/Optimisers.cpp tuning/Tape.cpp
    values/Conversion.cpp values/Object.cpp values/Sequence.cpp values/State.cpp values/Values.cpp
  PUBLIC qopt_synthesis Threads::Threads
  PRIVATE OpenMP::OpenMP_CXX PkgConfig::NLOPT)

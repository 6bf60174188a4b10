qopt_library(qopt_runtime
  SOURCES
    CircuitCache.cpp Datum.cpp LineLayouts.cpp Memory.cpp Orders.cpp Recording.cpp Result.cpp
    Run.cpp Scoreboard.cpp
    classical/BranchAndBound.cpp classical/Eliminate.cpp classical/EliminationOrder.cpp
    classical/Enumerate.cpp classical/Exact.cpp classical/Landscape.cpp classical/LocalSearch.cpp
    classical/Sidelobes.cpp
    mps/Evolve.cpp mps/Forecast.cpp mps/Matrix.cpp mps/Measure.cpp mps/Mps.cpp mps/Operations.cpp
    mps/Product.cpp mps/Sites.cpp
    noise/Noise.cpp noise/Spelling.cpp noise/Trajectories.cpp
    primitives/Algebra.cpp primitives/Arrays.cpp primitives/Circuits.cpp primitives/Classical.cpp
    primitives/Decompositions.cpp primitives/Files.cpp primitives/Graphs.cpp primitives/Hardware.cpp
    primitives/Math.cpp primitives/Measurements.cpp
    primitives/Models.cpp primitives/Parameters.cpp primitives/Primitive.cpp primitives/Program.cpp
    primitives/Samples.cpp primitives/Solve.cpp primitives/Tune.cpp
    simulators/Analytic.cpp simulators/Auto.cpp simulators/Cones.cpp simulators/Lightcone.cpp
    simulators/Moves.cpp simulators/Parts.cpp simulators/Reference.cpp simulators/Simulator.cpp
    simulators/Termwise.cpp
    statevector/Diagonal.cpp statevector/FactoredPhase.cpp statevector/Layout.cpp
    statevector/Measurements.cpp statevector/Operations.cpp statevector/Schedule.cpp
    statevector/Sharding.cpp statevector/StateVector.cpp statevector/TripRunner.cpp
    tuning/Optimisers.cpp tuning/Tape.cpp
    values/Conversion.cpp values/Object.cpp values/Sequence.cpp values/State.cpp values/Values.cpp
  PUBLIC qopt_synthesis Threads::Threads
  PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX PkgConfig::NLOPT)

# Apart from the rest, so that only the `qopt` command depends on MPI.
qopt_library(qopt_mpi SOURCES cluster/Mpi.cpp)
target_compile_definitions(qopt_mpi PRIVATE QOPT_WITH_MPI=$<BOOL:${QOPT_WITH_MPI}> OMPI_SKIP_MPICXX)
if(QOPT_WITH_MPI)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(qopt_mpi PRIVATE MPI::MPI_C)
endif()
if(QOPT_SANITIZED) # Instrumented loops do not vectorise.
  target_compile_options(qopt_runtime PRIVATE -Wno-pass-failed)
endif()

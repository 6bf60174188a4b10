find_library(CADICAL cadical REQUIRED)

qopt_library(qopt_synthesis
  SOURCES
    Blocks.cpp Contest.cpp Frames.cpp NativeEntanglers.cpp NativeOneQubit.cpp Network.cpp Peephole.cpp
    Placement.cpp Request.cpp SatLayout.cpp Stages.cpp SwapLayers.cpp Synthesis.cpp Topology.cpp
    strategies/Gray.cpp strategies/LabsGreedy.cpp strategies/Ladders.cpp strategies/ParitySearch.cpp
    strategies/Router.cpp strategies/Routes.cpp strategies/SharedPairs.cpp
    verify/Legal.cpp verify/Rewrite.cpp verify/Rotations.cpp
  PUBLIC qopt_core
  PRIVATE Eigen3::Eigen ${CADICAL})

#pragma once

#include "synthesis/Network.h"

namespace qopt::synthesis {

enum class Goal : uint8_t { Gates, Depth, Fidelity };

inline constexpr std::array<std::string_view, 3> goalNames{"gates", "depth", "fidelity"};

/// By the names that `--strategy` takes. All but the last compete by default.
inline constexpr std::array<std::string_view, 8> strategyNames{
    "ladder", "gray",         "shared-pairs", "beam",
    "router", "swap-network", "parity-line",  "labs-greedy"};

struct Options {
  Goal goal = Goal::Gates;
  double effort = 1;    ///< Scales each search's budget of work.
  std::string strategy; ///< Empty to let them compete.
  unsigned threads = 1;
};

struct Entry {
  std::string_view strategy;
  Network network;
};

struct Contest {
  const ParityProblem &problem;
  const Device &device;
  const Options &options;
  double share = 1; ///< Of the circuit's budget.
  /// Where the qubits are. If they are free, it is empty, and `affinities` guide the layouts.
  Placement placement;
  const Affinities *affinities = nullptr;
  std::span<const uint32_t> line; ///< An order to try on a line.
  std::vector<Entry> entries;     ///< Networks that are already known.

  /// Runs the strategies that apply, and returns the best network by the goal. The result does not
  /// depend on the number of threads.
  Entry decide();
};

/// A layout for a whole circuit, where no one set of terms decides it.
Placement chooseLayout(const Topology &topology, const Affinities &affinities,
                       const Options &options);

} // namespace qopt::synthesis

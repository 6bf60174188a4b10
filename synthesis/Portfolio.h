#pragma once

#include "synthesis/Layouts.h"
#include "synthesis/Network.h"
#include "synthesis/Options.h"

namespace qopt::synthesis {

/// All searches for one circuit at effort 1: about half a second on one core.
inline constexpr double totalWork = 3.5e8;
/// A layout gets a fifth of the work. Annealing gains little from more, while routing goes on
/// gaining.
inline constexpr double workPerLayoutWork = 5;

struct Candidate {
  std::string_view strategy;
  Network network;
};

/// The strategies, run side by side on one set of terms.
struct Portfolio {
  const ParityProblem &problem;
  const Device &device;
  const Options &options;
  double share = 1; ///< Of the circuit's budget.
  /// Where the qubits are. If they are free, it is empty, and the `layouts` are tried.
  Placement placement;
  const LayoutCandidates &layouts;
  std::span<const uint32_t> line;    ///< An order to try on a line.
  std::vector<Candidate> candidates; ///< Networks that are already known.

  /// Runs the strategies that apply, and returns the best network by the goal. The result does not
  /// depend on the number of threads.
  Candidate decide();
};

/// Throws if the options name a strategy that there is not.
void requireKnownStrategies(const Options &options);

} // namespace qopt::synthesis

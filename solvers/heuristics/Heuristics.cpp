#include "solvers/heuristics/Heuristics.h"

namespace qopt::heuristics {

std::span<const Heuristic *const> allHeuristics() {
  static constexpr std::array all{&parallelTempering,    &populationAnnealing, &memeticTabu,
                                  &ballisticBifurcation, &discreteBifurcation, &rankTwo,
                                  &goemansWilliamson};
  return all;
}

} // namespace qopt::heuristics

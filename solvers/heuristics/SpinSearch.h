#pragma once

#include "solvers/QuickRandom.h"
#include "solvers/heuristics/Heuristics.h"

namespace qopt::heuristics {

/// A search on a Hamiltonian.
class SpinSearch : public Search {
public:
  SpinSearch(const Landscape &landscape, uint64_t seed) : landscape(landscape), random(seed) {}

protected:
  double energyOf(std::span<const uint64_t> bits) override {
    spend(3 * landscape.hamiltonian().coefficients.size());
    return landscape.hamiltonian().energy(bits);
  }

  const Landscape &landscape;
  QuickRandom random;
};

/// For `Heuristic::start`.
template <typename Kind, auto... Options>
std::unique_ptr<Search> startSearch(const Landscape &landscape, uint64_t seed) {
  return std::make_unique<Kind>(landscape, seed, Options...);
}

} // namespace qopt::heuristics

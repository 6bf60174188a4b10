#pragma once

#include "solvers/heuristics/LaneSearch.h"

namespace qopt::heuristics {

/// A Monte Carlo search. It starts with one quick cooling, in which it measures the range of
/// temperatures that matters. The coefficients would not tell, since penalties cancel.
class ThermalSearch : public LaneSearch {
public:
  ThermalSearch(const Landscape &landscape, uint64_t seed);

protected:
  /// A step once the range is known.
  virtual void thermalStep() = 0;

  float hot = 0;  ///< The lowest temperature at which a state is soon forgotten.
  float cold = 0; ///< Below this, little is left to happen.

private:
  /// A few sweeps at one temperature.
  struct Stage {
    float temperature = 0;
    unsigned sweeps = 0;
    double heatCapacity = 0;
    /// How far the lanes moved, over how far they are from each other.
    double mobility = 0;
  };

  void step() final;
  void measureSweep();
  void chooseRange();

  std::vector<Stage> stages;
  std::vector<LaneMask> stageStart;
};

} // namespace qopt::heuristics

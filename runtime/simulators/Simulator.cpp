#include "runtime/simulators/Simulator.h"

#include <algorithm>
#include <cmath>

namespace qopt {

void mergeLevels(std::vector<Level> &levels, const Hamiltonian &cost) {
  double tolerance = 1e-15 * std::abs(cost.constant);
  for (const double coefficient : cost.coefficients)
    tolerance += 4e-15 * std::abs(coefficient);
  std::ranges::sort(levels, {}, &Level::energy);
  size_t kept = 0;
  for (const Level level : levels) {
    if (kept > 0 && level.energy - levels[kept - 1].energy <= tolerance)
      levels[kept - 1].probability += level.probability;
    else
      levels[kept++] = level;
  }
  levels.resize(kept);
}

} // namespace qopt

#include "simulators/graph/Bethe.h"

#include <cmath>

namespace qopt::graph {

std::vector<double> BetheModel::strengthsIn(const BoundRotations &rotations) const {
  std::vector<double> strengths(graph.factors.size());
  // A time that is an argument is left out, so that the strengths hold still during a search.
  for (const auto &[rotation, factor] : rotationFactors)
    strengths[factor] +=
        std::abs(list.rotations[rotation].time.argument ? rotations.weights[rotation]
                                                        : rotations.angles[rotation]);
  return strengths;
}

} // namespace qopt::graph

#include "simulators/Usage.h"

#include <cmath>

namespace qopt {

double errorOfCut(double lostShare) {
  // Less than this is the rounding of a Schmidt value that is really 0.
  constexpr double roundingShare = 1e-15;
  // The error lies between the dropped weight and the dropped amplitude. This is a fit to QAOA and
  // counterdiabatic circuits on chains and heavy-hex graphs, with shares from 1e-14 to 1e-2.
  constexpr double exponent = 0.6;
  constexpr double factor = 0.05;
  return lostShare > roundingShare ? factor * std::pow(lostShare, exponent) : 0;
}

} // namespace qopt

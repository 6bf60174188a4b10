#include "simulators/Usage.h"

#include <cmath>

namespace qopt {

double errorOfCut(double lostShare) {
  // Less than this is the rounding of a Schmidt value that is really 0.
  constexpr double roundingShare = 1e-15;
  static const double exponent = getenv("EXPO") ? atof(getenv("EXPO")) : 0.75;
  return lostShare > roundingShare ? std::pow(lostShare, exponent) : 0;
}

} // namespace qopt

#include "core/Angle.h"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace qopt {

bool Angle::isTrivial() const {
  return isConstant() && std::abs(std::remainder(constant, 2 * std::numbers::pi)) < 1e-13;
}

double Angle::at(std::span<const double> parameters) const {
  double value = constant;
  for (const auto &[parameter, slope] : slopes)
    value += slope * parameters[parameter];
  return value;
}

Angle Angle::substituted(std::span<const Angle> meanings) const {
  Angle result(constant);
  for (const auto &[parameter, slope] : slopes)
    result += slope * meanings[parameter];
  return result;
}

Angle &Angle::operator+=(const Angle &other) {
  constant += other.constant;
  for (const auto &[parameter, slope] : other.slopes) {
    const auto place = std::ranges::lower_bound(slopes, parameter, {}, &Slope::first);
    if (place == slopes.end() || place->first != parameter)
      slopes.emplace(place, parameter, slope);
    else if ((place->second += slope) == 0)
      slopes.erase(place);
  }
  return *this;
}

Angle operator*(double factor, Angle angle) {
  angle.constant *= factor;
  for (auto &[parameter, slope] : angle.slopes)
    slope *= factor;
  std::erase_if(angle.slopes, [](const Angle::Slope &slope) { return slope.second == 0; });
  return angle;
}

} // namespace qopt

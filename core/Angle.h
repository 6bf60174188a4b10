#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace qopt {

/// A rotation angle in radians: a constant, plus multiples of a circuit's parameters.
struct Angle {
  using Slope = std::pair<uint32_t, double>;

  Angle(double constant = 0) : constant(constant) {}

  static Angle parameter(uint32_t index) {
    Angle angle;
    angle.slopes.emplace_back(index, 1);
    return angle;
  }

  bool isConstant() const { return slopes.empty(); }
  /// Whether it is a whole number of turns, up to rounding.
  bool isTrivial() const;
  double at(std::span<const double> parameters) const;
  /// With each parameter replaced by what it stands for.
  Angle substituted(std::span<const Angle> meanings) const;

  Angle &operator+=(const Angle &other);
  friend Angle operator+(Angle left, const Angle &right) { return left += right; }
  friend Angle operator*(double factor, Angle angle);
  bool operator==(const Angle &) const = default;

  double constant;
  std::vector<Slope> slopes; ///< Ascending by parameter, and none is 0.
};

} // namespace qopt

#pragma once

#include "driver/report/Figure.h"

namespace qopt::report {

/// The range of one axis, its ticks, and its place in the picture.
class Scale {
public:
  struct Tick {
    /// The label, with its exponent raised.
    Html markup() const;
    double width() const;
    bool isMinor() const { return label.empty() && exponent.empty(); }

    double value = 0;
    std::string label;
    std::string exponent;
  };

  explicit Scale(Axis axis) : axis(std::move(axis)) {}

  bool canShow(double value) const { return std::isfinite(value) && (!axis.isLog || value > 0); }
  /// Widens the range to hold it, if it can be shown.
  void include(double value);
  /// The same for a value that the range should end on, such as the foot of a bar.
  void includeEdge(double value);
  void include(const Scale &other);
  /// Once all values are in: adds margins, and chooses ticks whose labels have room.
  void settle(double pixels, bool isHorizontal);

  /// From 0 at the low end to 1 at the high end. What lies beyond an end is on it.
  double share(double value) const;
  /// In pixels.
  double at(double value) const { return origin + length * share(value); }
  double widestTick() const;

  Axis axis;
  std::vector<Tick> ticks;
  double origin = 0;
  double length = 0; ///< Negative for an axis that runs upwards.

private:
  void addMargins();
  std::vector<Tick> ticksFor(double count) const;
  std::vector<Tick> evenTicks(double count) const;
  std::vector<Tick> logTicks(double count) const;
  std::vector<Tick> angleTicks() const;

  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  double leastEdge = HUGE_VAL;
  double mostEdge = -HUGE_VAL;
  bool isWhole = true; ///< Whether all values are, apart from edges.
};

/// Such as "−3π/4", or else in `digits` digits.
std::string angleText(double radians, int digits = 3);

} // namespace qopt::report

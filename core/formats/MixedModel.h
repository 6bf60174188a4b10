#pragma once

#include "core/encoding/Interval.h"
#include "core/formats/Reading.h"

#include <cmath>
#include <unordered_map>

namespace qopt {

/// A model as LP and MPS files state it: its variables are continuous, from 0 up, until a later
/// section says otherwise. Its factors are all of the integer kind.
class MixedModel {
public:
  struct Column {
    std::string_view name; ///< Where it is first named, in the file's text.
    Interval bounds{0, HUGE_VAL};
    bool isInteger = false;
    bool isBinary = false;
  };

  explicit MixedModel(const Reading &in) : in(in) {}

  /// The variable's factor. It is declared by its first use.
  uint32_t factorOf(std::string_view name);
  bool has(std::string_view name) const { return positions.contains(name); }
  Column &columnOf(std::string_view name) { return columns[variableOf(factorOf(name))]; }
  /// Solvers write an infinite bound as a huge one.
  static double asBound(double value) {
    return std::abs(value) >= 1e20 ? std::copysign(HUGE_VAL, value) : value;
  }

  /// Substitutes the continuous variables and bounds the integers. Throws where it cannot.
  Model finish();

  Model model; ///< Without variables.

private:
  [[noreturn]] void fail(const Column &column, const std::string &message, std::string help) const;
  std::vector<std::optional<TermSum>> substituteContinuous(std::span<const Interval> bounds);
  std::optional<TermSum> carriedValue(uint32_t variable, Constraint &definition, double cost,
                                      std::span<const Interval> bounds);

  const Reading &in;
  std::vector<Column> columns;
  std::unordered_map<std::string_view, uint32_t> positions;
};

} // namespace qopt

#pragma once

#include "core/Model.h"

namespace qopt {

/// Both ends are included, and may be infinite.
struct Interval {
  double lower = 0;
  double upper = 0;

  bool isPoint() const { return lower == upper; }
  double magnitude() const { return -lower > upper ? -lower : upper; }
};

Interval rangeOf(const Variable &variable);
std::vector<Interval> rangesOf(std::span<const Variable> variables);

/// Bounds on a term or a sum, with integer i in `bounds[i]`. Without bounds, every variable must be
/// a binary or a spin, and is free.
Interval rangeOf(const Term &term, std::span<const Interval> bounds = {});
Interval rangeOf(const TermSum &polynomial, std::span<const Interval> bounds = {});

/// Calls `visit` with each assignment of the factors in `support`. `values` is indexed by variable.
void forEachAssignment(std::span<const uint32_t> support, std::span<const Interval> bounds,
                       std::span<int64_t> values, const std::function<void()> &visit);

} // namespace qopt

#pragma once

#include "core/encoding/Interval.h"

#include <cmath>

namespace qopt {

/// Sets the bounds that the variable's kind uses. An integer's beyond 2^52 count as none.
inline void setRange(Variable &variable, Interval range) {
  constexpr auto largest = static_cast<double>(Variable::largestBound);
  if (variable.kind == VariableKind::Continuous) {
    variable.realLower = range.lower;
    variable.realUpper = range.upper;
  } else if (variable.kind == VariableKind::Integer) {
    variable.lower = range.lower < -largest ? -Variable::noBound : std::llround(range.lower);
    variable.upper = range.upper > largest ? Variable::noBound : std::llround(range.upper);
  }
}

} // namespace qopt

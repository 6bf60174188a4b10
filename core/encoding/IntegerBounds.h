#pragma once

#include "core/encoding/Indicator.h"

namespace qopt {

/// Replaces infinite bounds by finite ones where it can prove that an optimum stays within them.
/// It may cut off other optima. The model needs no variables: each is an integer in `bounds`.
void boundIntegers(const Model &model, std::span<const Indicator> indicators,
                   std::vector<Interval> &bounds);

} // namespace qopt

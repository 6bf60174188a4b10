#pragma once

#include "core/encoding/Indicator.h"

namespace qopt {

/// Removes from the model and the indicators each continuous variable that is fixed, that
/// equalities define, or that only carries the objective through one inequality. Its bounds become
/// constraints. Gives the value of each such variable, in terms of the variables that remain.
/// If any other continuous variable would remain, it removes only the fixed ones.
std::vector<std::optional<TermSum>> substituteContinuous(Model &model,
                                                         std::span<Indicator> indicators,
                                                         std::span<const Interval> bounds,
                                                         const std::vector<bool> &isContinuous);

} // namespace qopt

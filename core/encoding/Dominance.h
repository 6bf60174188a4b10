#pragma once

#include "core/encoding/Indicator.h"

namespace qopt {

/// Bounds integers that have no bound in `direction`, 1 for above and -1 for below, where any
/// solution beyond the new bound can be moved back inside it at no cost. With `movesTogether`, that
/// includes integers which difference constraints tie to each other. Says whether it bounded any.
bool boundByDominance(const Model &model, std::span<const Indicator> indicators,
                      std::span<Interval> bounds, int direction, bool movesTogether);

} // namespace qopt

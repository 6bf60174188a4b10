#pragma once

#include "runtime/Result.h"

namespace qopt {

/// Runs the portfolio briefly. It draws on none of the run's random streams, and no model makes it
/// fail.
Reference findReference(const Model &model);

} // namespace qopt

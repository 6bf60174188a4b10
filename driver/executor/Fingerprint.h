#pragma once

#include "runtime/Recording.h"

namespace qopt {

/// Of the circuit as the program wrote it, so that a new calibration does not change it. Journals
/// store it, so it must stay the same for every circuit that a released version could record.
std::string fingerprintOf(const Recording &recording);

} // namespace qopt

#pragma once

#include "driver/api/Conversion.h"

namespace qopt {
class Sequence;
}

// The values of the current run as public ones, with arrays packed.

namespace qopt::v1 {

Value valueAt(const Sequence &sequence, size_t index);
Value valueOf(const Sequence &sequence);

/// For `RunSettings::toHost`.
std::shared_ptr<const void> hostValueOf(const Sequence &box);

} // namespace qopt::v1

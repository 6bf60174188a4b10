#pragma once

#include "driver/CompilerSettings.h"
#include "runtime/Compiler.h"

namespace qopt {

/// Imports the file, and recovers its rotations unless the target device does better without.
Recording recordingOf(const ImportRequest &request, const CompilerSettings &settings);

} // namespace qopt

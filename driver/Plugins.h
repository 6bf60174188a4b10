#pragma once

#include "driver/CompilerSettings.h"

namespace qopt {

/// Registers the library's passes for good, and puts its pass in the slot that it names, if any.
void loadPassPlugin(const std::string &path, CompilerSettings &settings);

/// Takes SLOT=PIPELINE, such as "gates=cancel-cnots,merge-rotations". Throws if either is unknown.
void placePasses(const std::string &placement, CompilerSettings &settings);

} // namespace qopt

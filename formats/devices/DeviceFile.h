#pragma once

#include "core/Device.h"

namespace qopt {

/// An IBM `conf_*.json` with the `props_*.json` beside it, a Braket document of a Rigetti or IonQ
/// device, or a QCS instruction set architecture.
Device readDevice(const std::string &path, const WarningHandler &warn);

} // namespace qopt

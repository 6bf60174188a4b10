#pragma once

#include "core/Source.h"
#include "driver/report/circuits/Diagram.h"

#include <map>

// The circuits that can be drawn. With `isUnlimited`, nothing is left out.

namespace qopt {

struct Exported;
struct Recording;

namespace report {

/// The name of the circuit in which a statement stands, by its packed location.
using PartNames = std::map<uint64_t, std::string>;

/// As the program wrote it: gates, evolutions, measurements and branches, in layers and parts.
Diagram logicalDiagram(const Recording &recording, const PartNames &parts, bool isSampled,
                       bool isUnlimited);
/// The gates that the device gets.
Diagram nativeDiagram(const Exported &exported, bool isUnlimited);
/// The gates as they stand in the file. Nothing if it is no circuit, or is MLIR, which
/// has no such statements. Throws if the file is at fault.
std::optional<Diagram> fileDiagram(const SourceFile &file, bool isUnlimited,
                                   const std::string &format = {},
                                   const std::map<std::string, double> &values = {});

} // namespace report
} // namespace qopt

#pragma once

#include "formats/circuits/ParsedCircuit.h"

namespace qopt {

/// QIR's base profile, as text. The bits come in the order in which they are recorded.
ParsedCircuit readQir(const SourceFile &file, const ParameterValues &values,
                      const WarningHandler &warn);

} // namespace qopt

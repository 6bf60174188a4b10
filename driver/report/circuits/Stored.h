#pragma once

#include "driver/report/circuits/Diagram.h"
#include "formats/Json.h"

// Diagrams are kept in a result or a manifest, so that a report can be made from that alone.

namespace qopt::report {

/// The JSON object that qopt has written, with the key `drawings` if there are any.
std::string withDiagrams(std::string document, std::span<const Diagram> diagrams);

/// Throws if they are malformed.
std::vector<Diagram> diagramsIn(const JsonValue &document);

} // namespace qopt::report

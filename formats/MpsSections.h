#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace qopt {

enum class MpsSection : uint8_t {
  Name,
  Sense,
  ObjectiveName,
  ReferenceRow,
  Rows,
  Cuts,
  Columns,
  RightSides,
  Ranges,
  Bounds,
  Sos,
  Indicators,
  Triangle,    ///< One triangle of Q, for x'Qx / 2.
  Matrix,      ///< All of Q, for x'Qx / 2.
  WholeMatrix, ///< All of Q, for x'Qx.
  Scenarios,
  Unsupported
};

struct MpsHeading {
  MpsSection section;
  size_t mostCells = 1;
  std::string_view holds; ///< What an unsupported section is for.
};

/// `word` may be in either case.
std::optional<MpsHeading> findMpsHeading(std::string_view word);

} // namespace qopt

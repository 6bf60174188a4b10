#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace qopt {

/// Terms may follow those up to `Cuts` on the same line.
enum class LpSection : uint8_t {
  Minimize,
  Maximize,
  Constraints,
  LazyConstraints,
  Cuts,
  GeneralConstraints,
  Bounds,
  Generals,
  Binaries,
  SemiContinuous,
  Sos,
  PiecewiseLinear,
  Scenario,
  End
};

struct LpKeyword {
  LpSection section;
  /// Whether only some solvers reserve it, so that the files of others may use it as a name.
  bool mayBeName = false;
};

/// `words` are one or two, in lower case.
std::optional<LpKeyword> findLpKeyword(std::string_view words);
/// Whether a keyword is this word, or starts with it.
bool startsLpKeyword(std::string_view word);

} // namespace qopt

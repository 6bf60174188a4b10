#pragma once

#include "runtime/values/Object.h"

#include <bit>

namespace qopt {

/// A program's `real`. No value of the language is a NaN, so NaNs are free to name entries of the
/// tape: reals that depend on the parameters being tuned.
struct Real {
  static constexpr Word tapeTag = 0x7FFA;
  static constexpr unsigned entryBits = 48;

  static Real of(double number) { return {std::bit_cast<Word>(number)}; }
  static Real onTape(size_t entry) { return {tapeTag << entryBits | entry}; }

  bool isTaped() const { return bits >> entryBits == tapeTag; }
  size_t entry() const { return bits & ((Word{1} << entryBits) - 1); }

  Word bits = 0;
};

} // namespace qopt

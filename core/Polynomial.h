#pragma once

#include "core/TermSum.h"

#include <span>

namespace qopt {

/// A factor of a monomial carries its variable's kind, so x x = x and s s = 1 need no model.
enum class VariableKind : uint8_t { Binary, Spin, Integer };

inline uint32_t variableFactor(VariableKind kind, uint32_t variable) {
  return variable << 2 | static_cast<uint32_t>(kind);
}
inline uint32_t variableOf(uint32_t factor) { return factor >> 2; }
inline VariableKind kindOf(uint32_t factor) { return static_cast<VariableKind>(factor & 3); }

TermSum multiplyPolynomials(const TermSum &a, const TermSum &b);

/// The value of one term, or of a sum, with variable i at `values[i]`.
double evaluate(const Term &term, std::span<const int64_t> values);
double evaluate(const TermSum &polynomial, std::span<const int64_t> values);

} // namespace qopt

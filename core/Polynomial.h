#pragma once

#include "core/TermSum.h"

#include <functional>
#include <span>
#include <variant>

namespace qopt {

/// A factor of a monomial carries its variable's kind, so x x = x and s s = 1 need no model.
enum class VariableKind : uint8_t { Binary, Spin, Integer, Continuous };

inline bool isTwoValued(VariableKind kind) {
  return kind == VariableKind::Binary || kind == VariableKind::Spin;
}

inline uint32_t variableFactor(VariableKind kind, uint32_t variable) {
  return variable << 2 | static_cast<uint32_t>(kind);
}
inline uint32_t variableOf(uint32_t factor) { return factor >> 2; }
inline VariableKind kindOf(uint32_t factor) { return static_cast<VariableKind>(factor & 3); }

TermSum multiplyPolynomials(const TermSum &a, const TermSum &b);

/// A two-valued variable at its higher value, or at its lower.
struct Literal {
  uint32_t factor = 0;
  bool high = true;

  Literal negated() const { return {factor, !high}; }
  /// 1 where the literal is true, else 0.
  TermSum indicator() const;
};

/// What a variable to some power becomes: another factor, or a polynomial.
using Replacement = std::variant<uint32_t, TermSum>;

/// Replaces each variable. A variable that becomes a factor must get one of its own, and these must
/// keep their order.
TermSum substitute(const TermSum &polynomial,
                   const std::function<Replacement(uint32_t factor, unsigned power)> &replace);

/// The factors that occur, ascending.
std::vector<uint32_t> supportOf(const TermSum &polynomial);

/// Calls `visit(factor, power)` for each variable of a term.
template <typename Visit>
void forEachPower(const Factors &factors, Visit visit) {
  for (size_t first = 0, next = 0; first < factors.size(); first = next) {
    while (next < factors.size() && factors[next] == factors[first])
      ++next;
    visit(factors[first], static_cast<unsigned>(next - first));
  }
}

/// The value of one term, or of a sum, with variable i at `values[i]`.
double evaluate(const Term &term, std::span<const int64_t> values);
double evaluate(const TermSum &polynomial, std::span<const int64_t> values);
double evaluate(const Term &term, std::span<const double> values);
double evaluate(const TermSum &polynomial, std::span<const double> values);

} // namespace qopt

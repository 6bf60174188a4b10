#pragma once

#include <boost/container/small_vector.hpp>

#include <cstdint>
#include <vector>

namespace qopt {

/// The factors of one product, ascending. Pauli.h and Polynomial.h say what a factor means.
using Factors = boost::container::small_vector<uint32_t, 4>;

/// The canonical order of terms: by degree, then lexicographic.
inline bool precedes(const Factors &a, const Factors &b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

struct Term {
  Factors factors;
  double coefficient = 0;
};

/// The most terms that one sum, or the expansion of one product, may have.
inline constexpr uint64_t termLimit = 50'000'000;

/// Adds up the coefficients of like terms.
class Accumulator {
public:
  void add(double value) {
    sum += value;
    magnitude += value < 0 ? -value : value;
  }
  /// Cancellation magnifies the rounding of decimals: 0.1 + 0.2 - 0.3 is not 0, and 100.3 - 100.2
  /// is not 0.1. Kept, such a rest would cost a gate, hide a symmetry or break a constraint.
  double withoutRounding() const;

private:
  long double sum = 0;
  long double magnitude = 0;
};

/// A weighted sum of products. Adding a term takes constant time: like terms are merged when the
/// sum is read, or when it has grown enough to pay for the sort.
class TermSum {
public:
  TermSum() = default;
  explicit TermSum(Term term) { add(std::move(term)); }

  void add(Term term);
  void add(const TermSum &other, double scale = 1);
  void scale(double factor);
  void divide(double divisor);
  void removeZeros();
  void reserve(size_t count) { entries.reserve(count); }

  /// In canonical order, with like terms merged. A term that cancels stays, with coefficient 0.
  const std::vector<Term> &terms() const;
  /// The coefficient of the empty product.
  double constant() const;
  size_t degree() const { return terms().empty() ? 0 : terms().back().factors.size(); }

private:
  void merge() const;

  mutable std::vector<Term> entries;
  mutable size_t mergedCount = 0; ///< This many leading entries are canonical.
};

/// Refuses a product of two sums whose expansion would pass the limit.
void checkExpansion(const TermSum &a, const TermSum &b);

} // namespace qopt

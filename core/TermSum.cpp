#include "core/TermSum.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "core/Polling.h"
#include "core/Rounding.h"

#include <algorithm>
#include <cmath>
#include <limits>

namespace qopt {
namespace {

void checkFinite(double coefficient) {
  if (!std::isfinite(coefficient))
    throw Error("a coefficient overflows or is not finite", "scale the problem down");
}

} // namespace

double Accumulator::withoutRounding() const {
  const auto total = static_cast<double>(sum);
  if (magnitude < 8 * std::abs(total) || total == std::round(total))
    return total;
  const double rounding =
      static_cast<double>(magnitude) * std::numeric_limits<double>::epsilon() / 2;
  if (std::abs(total) <= rounding)
    return 0;
  const double decimal = parseReal(formatReal(total, 6)).value_or(total);
  return std::abs(decimal - total) <= std::min(rounding, 1e-8 * std::abs(total))
             ? decimal
             : simplestNear(total, 2 * rounding);
}

void TermSum::add(Term term) {
  checkFinite(term.coefficient);
  const bool staysCanonical = mergedCount == entries.size() &&
                              (entries.empty() || precedes(entries.back().factors, term.factors));
  entries.push_back(std::move(term));
  Polling::pollAt(entries.size());
  // Merging waits for this many more terms, so that a small sum is not sorted again and again.
  constexpr size_t smallestBatch = 1 << 16;
  if (staysCanonical)
    ++mergedCount;
  else if (entries.size() > 2 * mergedCount + smallestBatch)
    merge();
  if (mergedCount > termLimit)
    throw Error("this sum has more than the limit of " + countOf(termLimit, "term"));
}

void TermSum::add(const TermSum &other, double scale) {
  if (&other == this) {
    this->scale(1 + scale);
    return;
  }
  for (const Term &term : other.entries)
    add({term.factors, term.coefficient * scale});
}

void TermSum::scale(double factor) {
  for (size_t index = 0; Term & term : entries) {
    Polling::pollAt(index++);
    term.coefficient *= factor;
    checkFinite(term.coefficient);
  }
}

void TermSum::divide(double divisor) {
  merge();
  for (Term &term : entries) {
    term.coefficient /= divisor;
    checkFinite(term.coefficient);
  }
}

void TermSum::removeZeros() {
  merge();
  std::erase_if(entries, [](const Term &term) { return term.coefficient == 0; });
  mergedCount = entries.size();
}

const std::vector<Term> &TermSum::terms() const {
  merge();
  return entries;
}

double TermSum::constant() const {
  return !terms().empty() && entries.front().factors.empty() ? entries.front().coefficient : 0;
}

void TermSum::merge() const {
  if (mergedCount == entries.size())
    return;
  Polling::Counter work;
  const auto order =
      work.counting([](const Term &a, const Term &b) { return precedes(a.factors, b.factors); });
  const auto fresh = entries.begin() + static_cast<ptrdiff_t>(mergedCount);
  std::stable_sort(fresh, entries.end(), order);
  std::inplace_merge(entries.begin(), fresh, entries.end(), order);

  size_t kept = 0;
  for (size_t first = 0, next = 0; first < entries.size(); first = next, ++kept) {
    work.add();
    Accumulator sum;
    for (; next < entries.size() && entries[next].factors == entries[first].factors; ++next)
      sum.add(entries[next].coefficient);
    if (kept != first)
      entries[kept].factors = std::move(entries[first].factors);
    entries[kept].coefficient = sum.withoutRounding();
    checkFinite(entries[kept].coefficient);
  }
  entries.resize(kept);
  mergedCount = kept;
}

void checkExpansion(const TermSum &a, const TermSum &b) {
  if (const uint64_t products = a.terms().size() * b.terms().size(); products > termLimit)
    throw Error("this product expands to " + countOf(products, "term") + ", and the limit is " +
                std::to_string(termLimit));
}

} // namespace qopt

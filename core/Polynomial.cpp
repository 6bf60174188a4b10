#include "core/Polynomial.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <algorithm>
#include <optional>

namespace qopt {
namespace {

/// A term lists every factor, so repeated squaring would otherwise fill the memory.
constexpr size_t degreeLimit = 100'000;

Factors multiply(const Factors &a, const Factors &b) {
  if (a.size() + b.size() > degreeLimit)
    throw Error("a term's degree passes the limit of " + std::to_string(degreeLimit));
  Factors merged;
  std::merge(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(merged));
  Factors product;
  for (const uint32_t factor : merged) {
    if (product.empty() || product.back() != factor || !isTwoValued(kindOf(factor)))
      product.push_back(factor);
    else if (kindOf(factor) == VariableKind::Spin)
      product.pop_back();
  }
  return product;
}

template <typename Number>
double valueOf(const Term &term, std::span<const Number> values) {
  double product = term.coefficient;
  for (const uint32_t factor : term.factors)
    product *= static_cast<double>(values[variableOf(factor)]);
  return product;
}

template <typename Number>
double valueOf(const TermSum &polynomial, std::span<const Number> values) {
  long double sum = 0;
  for (const Term &term : polynomial.terms())
    sum += valueOf(term, values);
  return static_cast<double>(sum);
}

} // namespace

TermSum multiplyPolynomials(const TermSum &a, const TermSum &b) {
  checkExpansion(a, b);
  TermSum product;
  Polling::Counter work;
  for (const Term &left : a.terms()) {
    for (const Term &right : b.terms()) {
      work.add(left.factors.size() + right.factors.size());
      product.add({multiply(left.factors, right.factors), left.coefficient * right.coefficient});
    }
  }
  return product;
}

TermSum Literal::indicator() const {
  const bool spin = kindOf(factor) == VariableKind::Spin;
  TermSum sum;
  if (spin || !high)
    sum.add({{}, spin ? 0.5 : 1.0});
  sum.add({{factor}, (spin ? 0.5 : 1.0) * (high ? 1 : -1)});
  return sum;
}

TermSum substitute(const TermSum &polynomial,
                   const std::function<Replacement(uint32_t factor, unsigned power)> &replace) {
  TermSum result;
  result.reserve(polynomial.terms().size());
  Polling::Counter work;
  for (const Term &term : polynomial.terms()) {
    work.add(16 * term.factors.size());
    Term plain{{}, term.coefficient};
    std::optional<TermSum> rest;
    forEachPower(term.factors, [&](uint32_t factor, unsigned power) {
      Replacement replacement = replace(factor, power);
      if (auto *sum = std::get_if<TermSum>(&replacement)) {
        rest = rest ? multiplyPolynomials(*rest, *sum) : std::move(*sum);
        return;
      }
      const uint32_t renamed = std::get<uint32_t>(replacement);
      const VariableKind kind = kindOf(renamed);
      plain.factors.insert(plain.factors.end(),
                           !isTwoValued(kind)           ? power
                           : kind == VariableKind::Spin ? power % 2
                                                        : 1,
                           renamed);
    });
    if (rest)
      result.add(multiplyPolynomials(TermSum(std::move(plain)), *rest));
    else
      result.add(std::move(plain));
  }
  result.removeZeros();
  return result;
}

std::vector<uint32_t> supportOf(const TermSum &polynomial) {
  std::vector<uint32_t> support;
  for (const Term &term : polynomial.terms())
    support.insert(support.end(), term.factors.begin(), term.factors.end());
  Polling::Counter work;
  std::ranges::sort(support, work.counting(std::less()));
  support.erase(std::unique(support.begin(), support.end()), support.end());
  return support;
}

double evaluate(const Term &term, std::span<const int64_t> values) { return valueOf(term, values); }
double evaluate(const Term &term, std::span<const double> values) { return valueOf(term, values); }

double evaluate(const TermSum &polynomial, std::span<const int64_t> values) {
  return valueOf(polynomial, values);
}

double evaluate(const TermSum &polynomial, std::span<const double> values) {
  return valueOf(polynomial, values);
}

} // namespace qopt

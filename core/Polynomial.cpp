#include "core/Polynomial.h"

#include "core/Diagnostic.h"

#include <algorithm>

namespace qopt {
namespace {

constexpr size_t degreeLimit = 100'000;

Factors multiply(const Factors &a, const Factors &b) {
  if (a.size() + b.size() > degreeLimit)
    throw Error("a term's degree passes the limit of " + std::to_string(degreeLimit));
  Factors merged;
  std::merge(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(merged));
  Factors product;
  for (const uint32_t factor : merged) {
    if (product.empty() || product.back() != factor || kindOf(factor) == VariableKind::Integer)
      product.push_back(factor);
    else if (kindOf(factor) == VariableKind::Spin)
      product.pop_back();
  }
  return product;
}

} // namespace

TermSum multiplyPolynomials(const TermSum &a, const TermSum &b) {
  checkExpansion(a, b);
  TermSum product;
  for (const Term &left : a.terms())
    for (const Term &right : b.terms())
      product.add({multiply(left.factors, right.factors), left.coefficient * right.coefficient});
  return product;
}

double evaluate(const Term &term, std::span<const int64_t> values) {
  double product = term.coefficient;
  for (const uint32_t factor : term.factors)
    product *= static_cast<double>(values[variableOf(factor)]);
  return product;
}

double evaluate(const TermSum &polynomial, std::span<const int64_t> values) {
  long double sum = 0;
  for (const Term &term : polynomial.terms())
    sum += evaluate(term, values);
  return static_cast<double>(sum);
}

} // namespace qopt

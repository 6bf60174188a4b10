#include "solvers/portfolio/ObjectiveGrid.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt::portfolio {
namespace {

/// The largest power of two of which the number is a whole multiple.
double lowestBitOf(double number) {
  if (number == 0)
    return HUGE_VAL;
  int exponent = 0;
  const auto digits =
      static_cast<uint64_t>(std::ldexp(std::abs(std::frexp(number, &exponent)), 53));
  return std::ldexp(1, exponent - 53 + std::countr_zero(digits));
}

/// Multiples of the unit add up without rounding, with two bits to spare for doubled terms.
bool sumsAreExact(double magnitude, double unit) { return magnitude <= 0x1p51 * unit; }

} // namespace

ObjectiveGrid::ObjectiveGrid(const Model &model) {
  double unit = HUGE_VAL;
  double magnitude = 0;
  bool isDiscrete = true;
  for (const auto &[factors, coefficient] : model.objective.terms()) {
    if (coefficient == 0)
      continue;
    unit = std::min(unit, lowestBitOf(coefficient));
    magnitude += std::abs(coefficient);
    isDiscrete &= std::ranges::count(factors, VariableKind::Continuous, kindOf) == 0;
    if (smallestCoefficient == 0 || std::abs(coefficient) < smallestCoefficient)
      smallestCoefficient = std::abs(coefficient);
  }
  if (!isDiscrete || magnitude == 0 || !sumsAreExact(magnitude, unit)) {
    base = model.asMinimum(model.objective.constant());
    return;
  }
  int64_t divisor = 0;
  for (const auto &[factors, coefficient] : model.objective.terms()) {
    // A product of spins is never 0, so it moves by twice its coefficient.
    const bool isSign = std::ranges::all_of(
        factors, [](uint32_t factor) { return kindOf(factor) == VariableKind::Spin; });
    if (isSign)
      base += model.asMinimum(coefficient);
    if (!factors.empty())
      divisor = std::gcd(divisor, std::llround(coefficient / unit) * (isSign ? 2 : 1));
  }
  step = static_cast<double>(divisor) * unit;
}

double ObjectiveGrid::tightened(double bound) const {
  // A solver's bound may be too high by its own tolerance.
  const double doubt = 1e-6 * step + tolerance * std::abs(bound);
  if (!std::isfinite(bound) || doubt >= step / 2)
    return bound;
  return base + step * std::ceil((bound - doubt - base) / step);
}

bool ObjectiveGrid::reaches(double cost, double goal) const {
  // A large constant excuses only the rounding that it causes.
  const double size = std::min(std::abs(cost), step > 0 ? HUGE_VAL : std::abs(cost - base));
  const double allowed = tolerance * std::max(size, smallestCoefficient) + 0x1p-44 * std::abs(cost);
  return std::isfinite(cost) && cost <= goal + (step > 0 ? std::min(allowed, step / 2) : allowed);
}

double roundingErrorOf(const Hamiltonian &cost) {
  double unit = lowestBitOf(cost.constant);
  double magnitude = std::abs(cost.constant);
  for (const double coefficient : cost.coefficients) {
    unit = std::min(unit, lowestBitOf(coefficient));
    magnitude += std::abs(coefficient);
  }
  return sumsAreExact(magnitude, unit) ? 0 : 0x1p-46 * magnitude;
}

} // namespace qopt::portfolio

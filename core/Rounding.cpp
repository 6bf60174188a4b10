#include "core/Rounding.h"

#include <cmath>
#include <optional>
#include <utility>

namespace qopt {
namespace {

/// Tries the convergents of the continued fraction. Those with a denominator q lie about 1 / q^2
/// apart.
std::optional<double> fractionNear(double value, double error) {
  // This is roughly the accepted risk that a fraction lies so near by chance.
  constexpr double probability = 1e-3;
  // However small the error is, a fraction with a larger denominator is hardly simple.
  constexpr double largestDenominator = 1e6;
  double numerator = std::floor(value);
  double denominator = 1;
  double earlierNumerator = 1;
  double earlierDenominator = 0;
  long double rest = value - numerator;
  while (denominator <= largestDenominator && denominator * denominator * error <= probability) {
    if (std::abs(numerator / denominator - value) <= error)
      return numerator / denominator;
    if (rest == 0)
      break;
    const auto whole = static_cast<double>(std::floor(1 / rest));
    rest = 1 / rest - whole;
    earlierNumerator = std::exchange(numerator, whole * numerator + earlierNumerator);
    earlierDenominator = std::exchange(denominator, whole * denominator + earlierDenominator);
  }
  return std::nullopt;
}

std::optional<double> decimalNear(double value, double error) {
  // The last digit spans this many errors, so at most one value in eight matches by chance.
  constexpr double fewestErrorsPerDigit = 16;
  const double places = std::floor(-std::log10(fewestErrorsPerDigit * error));
  if (places < 1 || places > 300)
    return std::nullopt;
  const long double scale = std::pow(10.0L, places);
  const auto decimal = static_cast<double>(std::round(value * scale) / scale);
  return std::abs(decimal - value) <= error ? std::optional(decimal) : std::nullopt;
}

} // namespace

double simplestNear(double value, double error) {
  // Sums of halves and quarters are exact, however large their parts.
  if (const double scaled = value * 1024; scaled == std::round(scaled))
    return value;
  const double size = std::abs(value);
  const std::optional<double> fraction = fractionNear(size, error);
  return std::copysign(fraction ? *fraction : decimalNear(size, error).value_or(size), value);
}

} // namespace qopt

#include "core/Numbers.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <utility>

namespace qopt {
namespace {

template <typename Number>
std::optional<Number> parseWhole(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-"))
    text.remove_prefix(1);
  Number value{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error != std::errc() || end != text.end())
    return std::nullopt;
  return value;
}

/// The least q <= limit that makes q * ratio whole up to rounding, from its continued fraction.
std::optional<double> denominatorOf(double ratio, double limit) {
  // This allows for a few roundings in the ratio and in its product with q.
  constexpr double tolerance = 8 * std::numeric_limits<double>::epsilon();
  double previous = 0;
  long double rest = ratio;
  for (double q = 1; q <= limit;) {
    if (std::abs(q * ratio - std::round(q * ratio)) <= tolerance * q * ratio)
      return q;
    rest = 1 / (rest - std::floor(rest));
    const double next = static_cast<double>(std::floor(rest)) * q + previous;
    previous = q;
    q = next;
  }
  return std::nullopt;
}

} // namespace

std::string formatReal(double value) {
  std::array<char, 32> text{};
  return {text.begin(), std::to_chars(text.begin(), text.end(), value).ptr};
}

std::string formatReal(double value, int digits) {
  std::array<char, 32> text{};
  return {text.begin(),
          std::to_chars(text.begin(), text.end(), value, std::chars_format::general, digits).ptr};
}

std::string formatBytes(double bytes) {
  constexpr std::array units{"bytes", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  size_t unit = 0;
  for (; bytes >= 1024 && unit + 1 < units.size(); ++unit)
    bytes /= 1024;
  return formatReal(bytes, 4) + " " + units[unit];
}

std::optional<int64_t> parseInt(std::string_view text) { return parseWhole<int64_t>(text); }

std::optional<double> parseReal(std::string_view text) {
  const std::optional<double> value = parseWhole<double>(text);
  return value && std::isfinite(*value) ? value : std::nullopt;
}

double greatestCommonDivisor(double a, double b) {
  while (b != 0 && a != 1)
    a = std::exchange(b, std::fmod(a, b));
  return a;
}

std::optional<double> commonUnit(std::span<const double> values, double largestMultiple) {
  double largest = 0;
  for (const double value : values)
    largest = std::max(largest, std::abs(value));
  if (largest == 0)
    return 1;
  double parts = 1;
  for (const double value : values) {
    const auto finer = denominatorOf(std::abs(value) / largest * parts, largestMultiple / parts);
    if (!finer)
      return std::nullopt;
    parts *= *finer;
  }
  return largest / parts;
}

} // namespace qopt

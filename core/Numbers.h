#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace qopt {

/// The shortest text that reads back as the same number.
std::string formatReal(double value);
/// Rounded to `digits` significant digits.
std::string formatReal(double value, int digits);
/// Such as "1.5 GiB".
std::string formatBytes(double bytes);

/// Both read the whole text or nothing, in any locale. Reals are finite.
std::optional<int64_t> parseInt(std::string_view text);
std::optional<double> parseReal(std::string_view text);

/// For whole numbers from 0, of any size.
double greatestCommonDivisor(double a, double b);

/// The largest unit of which every value is a whole multiple, up to rounding, such that no
/// multiple exceeds `largestMultiple`. For all zeros it is 1.
std::optional<double> commonUnit(std::span<const double> values, double largestMultiple);

} // namespace qopt

#include "driver/report/Scale.h"

#include "driver/report/Svg.h"

#include <algorithm>
#include <cfloat>
#include <numbers>

namespace qopt::report {
namespace {

using Tick = Scale::Tick;

constexpr double widestCategory = 130;

std::string withMinusSign(const std::string &number) {
  return number.starts_with('-') ? "−" + number.substr(1) : number;
}

std::string fixedPoint(double value, int decimals) {
  std::array<char, 64> digits{};
  std::snprintf(digits.data(), digits.size(), "%.*f", std::max(decimals, 0), value);
  std::string number = digits.data();
  std::ranges::replace(number, ',', '.'); // A host program may have set a locale.
  return withMinusSign(number);
}

int decadeOf(double value) { return static_cast<int>(std::floor(std::log10(value) + 1e-12)); }

/// As `digits` times a power of ten.
Tick scientific(double value, const std::string &digits, int decade) {
  return {value, digits.empty() ? "10" : digits + "×10", withMinusSign(std::to_string(decade))};
}

} // namespace

std::string angleText(double radians, int digits) {
  for (const int parts : {1, 2, 3, 4, 6, 8, 16}) {
    const double multiple = radians / std::numbers::pi * parts;
    const double whole = std::abs(std::round(multiple));
    if (whole > 0 && whole < 100 && std::abs(std::abs(multiple) - whole) < 1e-9)
      return std::string(radians < 0 ? "−" : "") + (whole > 1 ? formatReal(whole) : "") + "π" +
             (parts > 1 ? "/" + std::to_string(parts) : "");
  }
  return withMinusSign(formatReal(radians + 0.0, digits));
}

Html Scale::Tick::markup() const {
  return exponent.empty()
             ? text(label)
             : text(label) + element("tspan", {{"dy", -5.0}, {"font-size", 9.0}}, text(exponent));
}

double Scale::Tick::width() const { return widthOf(label) + 0.75 * widthOf(exponent); }

void Scale::include(double value) {
  if (!canShow(value))
    return;
  least = std::min(least, value);
  most = std::max(most, value);
  isWhole &= value == std::round(value);
}

void Scale::includeEdge(double value) {
  if (!canShow(value))
    return;
  leastEdge = std::min(leastEdge, value);
  mostEdge = std::max(mostEdge, value);
}

void Scale::include(const Scale &other) {
  include(other.least);
  include(other.most);
  includeEdge(other.leastEdge);
  includeEdge(other.mostEdge);
  isWhole &= other.isWhole;
}

void Scale::addMargins() {
  constexpr double margin = 0.05;
  constexpr double largest = DBL_MAX / 4;
  constexpr double smallest = 1e-300;
  const auto inUnits = [&](double value) {
    return axis.isLog ? std::log10(value) : std::clamp(value, -largest, largest);
  };
  if (least > most && leastEdge > mostEdge) {
    includeEdge(axis.isLog ? 1 : 0);
    includeEdge(axis.isLog ? 10 : 1);
  }
  const bool endsLow = leastEdge <= least;
  const bool endsHigh = mostEdge >= most;
  double low = inUnits(std::min(least, leastEdge));
  double high = inUnits(std::max(most, mostEdge));
  const double size = std::max(std::abs(low), std::abs(high));
  if (high - low <= std::max(1e-12 * (size + axis.isLog), smallest)) {
    const double room = axis.isLog        ? 0.5
                        : size < smallest ? 1
                                          : std::max<double>(0.1 * size, isWhole);
    low -= !axis.isLog && leastEdge == 0 ? 0 : room;
    high += room;
  } else {
    const double room = margin * (high - low);
    low -= endsLow ? 0 : room;
    high += endsHigh ? 0 : room;
  }
  least = axis.isLog ? std::max(std::pow(10, low), DBL_TRUE_MIN) : low;
  most = axis.isLog ? std::min(std::pow(10, high), DBL_MAX) : high;
}

std::vector<Tick> Scale::evenTicks(double count) const {
  if ((most - least) / count <
      1000 * DBL_TRUE_MIN) // Subnormal numbers can be too close for any step.
    return {};
  const double rough = std::max<double>((most - least) / count, isWhole && most - least > 1);
  int decade = decadeOf(rough);
  const double mantissa = rough / std::pow(10, decade);
  const double factor = mantissa > 7 ? 1 : mantissa > 3 ? 5 : mantissa > 1.4 ? 2 : 1;
  decade += mantissa > 7;
  const double step = factor * std::pow(10, decade);
  const int leading = decadeOf(std::max(std::abs(least), std::abs(most)));
  const bool isPlain = leading >= -4 && (leading < 6 || (leading < 15 && decade < 4));
  std::vector<Tick> even;
  for (double index = std::ceil(least / step - 1e-9); index <= most / step + 1e-9; ++index) {
    const double value = index * step + 0.0;
    if (value == 0 || isPlain)
      even.push_back({value, fixedPoint(value, isPlain ? -decade : 0)});
    else
      even.push_back(
          scientific(value, fixedPoint(value / std::pow(10, leading), leading - decade), leading));
  }
  return even;
}

std::vector<Tick> Scale::logTicks(double count) const {
  const double decades = std::log10(most) - std::log10(least);
  if (decades < 0.8)
    return evenTicks(count);
  const int stride = static_cast<int>(std::ceil(decades / (count + 2)));
  const bool isPlain = least > 1e-3 && most < 1e5 && decades < 4;
  std::vector<Tick> found;
  for (int decade = decadeOf(least); decade <= decadeOf(most); ++decade)
    for (int digit = 1; digit <= (stride == 1 ? 9 : 1); ++digit) {
      const double value = digit * std::pow(10, decade);
      const bool isLabelled =
          digit == 1 ? decade % stride == 0 : decades < 2 && (digit == 2 || digit == 5);
      if (value < least * (1 - 1e-9) || value > most * (1 + 1e-9) || (!isLabelled && stride > 5))
        continue;
      found.push_back(!isLabelled ? Tick{value}
                      : isPlain
                          ? Tick{value, fixedPoint(value, -decade)}
                          : scientific(value, digit > 1 ? std::to_string(digit) : "", decade));
    }
  return found;
}

std::vector<Tick> Scale::angleTicks() const {
  const double step =
      std::numbers::pi * std::exp2(std::ceil(std::log2((most - least) / std::numbers::pi / 6)));
  std::vector<Tick> found;
  for (double index = std::ceil(least / step); index <= most / step; ++index)
    found.push_back({index * step, angleText(index * step)});
  return found;
}

std::vector<Tick> Scale::ticksFor(double count) const {
  return axis.isLog ? logTicks(count) : axis.isAngle ? angleTicks() : evenTicks(count);
}

void Scale::settle(double pixels, bool isHorizontal) {
  length = isHorizontal ? pixels : -pixels;
  if (const size_t count = axis.categories.size(); count > 0) {
    axis.isLog = false;
    least = -0.5;
    most = static_cast<double>(count) - 0.5;
    const auto stride = static_cast<size_t>(std::ceil((most - least) * (fontSize + 2) / pixels));
    for (size_t index = 0; index < count; index += stride)
      ticks.push_back(
          {static_cast<double>(index), shortened(axis.categories[index], widestCategory)});
    return;
  }
  addMargins();
  const auto labels = [&] {
    return static_cast<double>(std::ranges::count(ticks, false, &Tick::isMinor));
  };
  double count = std::max(3.0, std::round(pixels / (isHorizontal ? 55 : 42)));
  do
    ticks = ticksFor(count);
  while (isHorizontal && labels() * (widestTick() + 10) > pixels && --count >= 2);
}

double Scale::share(double value) const {
  value = std::clamp(value, least, most);
  return axis.isLog ? (std::log(value) - std::log(least)) / (std::log(most) - std::log(least))
                    : (value - least) / (most - least);
}

double Scale::widestTick() const {
  double widest = 0;
  for (const Tick &tick : ticks)
    widest = std::max(widest, tick.width());
  return widest;
}

} // namespace qopt::report

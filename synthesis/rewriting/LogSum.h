#pragma once

#include <algorithm>
#include <array>
#include <cmath>

namespace qopt::synthesis {

/// log(exp(a) + exp(b)), to about three decimals.
inline double logSum(double a, double b) {
  constexpr size_t steps = 2048;
  constexpr double perUnit = 256;
  static const auto table = [] {
    std::array<float, steps + 1> values{};
    for (size_t step = 0; step < steps; ++step)
      values[step] = static_cast<float>(std::log1p(std::exp(-(step + 0.5) / perUnit)));
    return values;
  }();
  return std::max(a, b) +
         table[static_cast<size_t>(std::min<double>(std::abs(a - b) * perUnit, steps))];
}

} // namespace qopt::synthesis

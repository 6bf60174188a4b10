#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <utility>

namespace qopt {

/// Counts values as they are while there are few distinct ones, and then in bins that double.
class Histogram {
public:
  void add(double value, uint64_t count = 1) {
    constexpr size_t mostBins = 64; // More bins give finer detail, but a longer result.
    counts[width > 0 ? std::round(value / width) * width : value] += count;
    if (counts.size() <= mostBins)
      return;
    const double span = counts.rbegin()->first / mostBins - counts.begin()->first / mostBins;
    width = std::max(2 * width, std::exp2(std::ceil(std::log2(span)) + 1));
    for (const auto [old, number] : std::exchange(counts, {}))
      counts[std::round(old / width) * width] += number;
  }

  std::map<double, uint64_t> counts; ///< By the middle of the bin.

private:
  double width = 0;
};

} // namespace qopt

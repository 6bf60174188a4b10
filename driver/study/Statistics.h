#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace qopt::studies {

/// With the ends of its 95% interval, which are NaN where one value cannot give any.
struct Estimate {
  double value = NAN;
  double low = NAN;
  double high = NAN;
};

enum class Average : uint8_t { Mean, Median };

double averageOf(std::vector<double> values, Average average);

/// The average over instances of each one's average over its seeds. The interval is that of the
/// percentile bootstrap, which resamples whole instances, or the seeds of a lone instance.
Estimate bootstrap(std::span<const std::vector<double>> instances, Average average);

/// cost = factor * base^size.
struct Fit {
  Estimate base;
  double factor = 0;
  double rSquared = 0;
};

/// Least squares on the logarithm, with the interval of Student's t. It takes positive, finite
/// costs at three sizes or more, and otherwise gives nothing.
std::optional<Fit> exponentialFit(std::span<const double> sizes, std::span<const double> costs);

} // namespace qopt::studies

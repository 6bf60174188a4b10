#include "driver/study/Statistics.h"

#include "core/Random.h"

#include <boost/math/distributions/students_t.hpp>

#include <algorithm>
#include <numeric>
#include <set>

namespace qopt::studies {
namespace {

constexpr double tail = 0.025;
constexpr size_t resamples = 2000;

/// It may reorder them.
double averageInPlace(std::span<double> values, Average average) {
  // Equal values must give that very value, which their sum may not.
  if (std::ranges::count(values, values[0]) == std::ssize(values))
    return values[0];
  if (average == Average::Mean)
    return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
  const auto middle = values.begin() + std::ssize(values) / 2;
  std::ranges::nth_element(values, middle);
  return values.size() % 2 == 1 ? *middle
                                : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

} // namespace

double averageOf(std::vector<double> values, Average average) {
  return values.empty() ? NAN : averageInPlace(values, average);
}

Estimate bootstrap(std::span<const std::vector<double>> instances, Average average) {
  std::vector<double> units;
  for (const std::vector<double> &seeds : instances)
    units.push_back(averageOf(seeds, average));
  if (instances.size() == 1)
    units = instances.front();
  // The interval must not depend on the order in which files were named.
  std::ranges::sort(units);
  const double value = averageOf(units, average);
  if (units.size() < 2)
    return {value};
  if (units.front() == units.back())
    return {value, value, value};
  RandomStream random(0, 0);
  std::vector<double> drawn(units.size());
  std::vector<double> averages(resamples);
  for (double &each : averages) {
    for (double &unit : drawn)
      unit = units[random.below(units.size())];
    each = averageInPlace(drawn, average);
  }
  if (std::ranges::any_of(averages, [](double each) { return std::isnan(each); }))
    return {value}; // Infinities of both signs have no mean.
  std::ranges::sort(averages);
  constexpr auto cut = static_cast<size_t>(tail * resamples);
  return {value, averages[cut], averages[resamples - 1 - cut]};
}

std::optional<Fit> exponentialFit(std::span<const double> sizes, std::span<const double> costs) {
  if (std::set(sizes.begin(), sizes.end()).size() < 3)
    return std::nullopt;
  std::vector<double> logs(costs.size());
  std::ranges::transform(costs, logs.begin(), [](double cost) { return std::log(cost); });
  const double meanSize = averageOf({sizes.begin(), sizes.end()}, Average::Mean);
  const double meanLog = averageOf(logs, Average::Mean);
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (size_t index = 0; index < sizes.size(); ++index) {
    const double x = sizes[index] - meanSize;
    const double y = logs[index] - meanLog;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  const double slope = xy / xx;
  const double unexplained = std::max(0.0, yy - slope * xy);
  const auto freedom = static_cast<double>(sizes.size() - 2);
  const double margin = boost::math::quantile(boost::math::students_t(freedom), 1 - tail) *
                        std::sqrt(unexplained / freedom / xx);
  return Fit{{std::exp(slope), std::exp(slope - margin), std::exp(slope + margin)},
             std::exp(meanLog - slope * meanSize),
             yy == 0 ? 1 : 1 - unexplained / yy};
}

} // namespace qopt::studies

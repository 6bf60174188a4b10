#include "solvers/portfolio/local/LocalSearch.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt::portfolio {

std::vector<int64_t> originOf(const Model &model) {
  std::vector<int64_t> values;
  values.reserve(model.variables.size());
  for (const Variable &variable : model.variables)
    values.push_back(variable.kind == VariableKind::Spin
                         ? 1
                         : std::clamp<int64_t>(0, variable.lower, variable.upper));
  return values;
}

double LocalSearch::run(uint64_t work) {
  constexpr uint64_t workOfStep = 20;
  Polling::poll();
  const uint64_t end = position.work + work;
  if (position.values.empty())
    position.reset(originOf(model.model));
  for (; position.work < end && !isFinished(); position.work += workOfStep)
    step();
  remember();
  // The position judges with a tolerance and piles up rounding, so the incumbent has the last word.
  if (const auto point = std::exchange(unreported, std::nullopt))
    lowestCost = confirmedCost = std::min(confirmedCost, incumbent.offer(*point, name));
  return confirmedCost;
}

bool LocalSearch::goToIncumbent() {
  const std::optional<std::vector<double>> point = incumbent.point();
  if (point) {
    remember();
    position.reset({point->begin(), point->end()});
    // Another search's point is no merit of this one.
    lowestCost = std::min(lowestCost, position.cost);
  }
  return point.has_value();
}

void LocalSearch::remember() {
  if (!position.violated.empty() || position.cost >= lowestCost)
    return;
  lowestCost = position.cost;
  unreported = position.values;
  position.work += position.values.size() / 4;
}

} // namespace qopt::portfolio

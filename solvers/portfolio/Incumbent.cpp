#include "solvers/portfolio/Incumbent.h"

#include "core/encoding/Interval.h"

#include <algorithm>

namespace qopt::portfolio {

Incumbent::Incumbent(const Model &model, std::optional<double> target)
    : model(model), grid(model), target(target) {
  // A sum sorts its terms when it is first read, which threads must not do at once.
  for (const Constraint &constraint : model.constraints)
    constraint.difference.terms();
}

bool Incumbent::isFeasible(std::span<const double> values) const {
  for (size_t index = 0; const Variable &variable : model.variables) {
    const double value = values[index++];
    const auto [lower, upper] = rangeOf(variable);
    const bool isContinuous = variable.kind == VariableKind::Continuous;
    const double allowed = isContinuous ? Constraint::continuousTolerance : 0;
    if (value < lower - allowed || value > upper + allowed ||
        (!isContinuous && value != std::round(value)) ||
        (variable.kind == VariableKind::Spin && value == 0))
      return false;
  }
  return std::ranges::all_of(model.constraints,
                             [&](const Constraint &row) { return row.holds(values); });
}

double Incumbent::offer(std::span<const double> values, std::string_view search) {
  if (!isFeasible(values))
    return HUGE_VAL;
  const double cost = model.asMinimum(evaluate(model.objective, values));
  const std::scoped_lock lock(mutex);
  if (cost < lowestCost && known.status != Status::Unbounded) {
    // A tie that rounding has broken earns no credit.
    if (!grid.reaches(lowestCost, cost))
      known.foundBy = search;
    known.values.emplace(values.begin(), values.end());
    lowestCost = cost;
    review();
  }
  return cost;
}

double Incumbent::offer(std::span<const int64_t> values, std::string_view search) {
  return offer(std::vector<double>(values.begin(), values.end()), search);
}

void Incumbent::raiseBound(double bound, std::string_view search) {
  const std::scoped_lock lock(mutex);
  double &own = bounds.try_emplace(std::string(search), -HUGE_VAL).first->second;
  own = std::max(own, grid.tightened(bound));
  review();
}

void Incumbent::declareUnbounded(std::string_view search) {
  const std::scoped_lock lock(mutex);
  known = {.status = Status::Unbounded, .provedBy = std::string(search)};
  settled = true;
}

void Incumbent::review() {
  if (known.status == Status::Unbounded)
    return;
  const double cost = lowestCost;
  double highest = -HUGE_VAL;
  std::string_view prover;
  for (const auto &[search, bound] : bounds)
    if (bound > highest && (!known.values || grid.reaches(bound, cost)))
      std::tie(highest, prover) = std::pair(bound, std::string_view(search));
  const Status status = highest == HUGE_VAL           ? Status::Infeasible
                        : grid.reaches(cost, highest) ? Status::Optimal
                                                      : Status::Open;
  if (status != known.status)
    known.provedBy = status == Status::Open ? "" : prover;
  known.status = status;
  known.bound = std::isfinite(highest) ? std::optional(model.asMinimum(highest)) : std::nullopt;
  settled = status != Status::Open || (target && grid.reaches(cost, model.asMinimum(*target)));
}

std::optional<std::vector<double>> Incumbent::point() const {
  const std::scoped_lock lock(mutex);
  return known.values;
}

Outcome Incumbent::outcome() const {
  const std::scoped_lock lock(mutex);
  return known;
}

} // namespace qopt::portfolio

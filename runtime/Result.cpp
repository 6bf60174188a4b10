#include "runtime/Result.h"

#include "solvers/reduction/Reduction.h"

#include <cmath>

namespace qopt {

Solution Solution::of(const Model &model, std::span<const int64_t> values) {
  if (model.reduction)
    return of(model.reduction->original, model.reduction->restore(values));
  Solution solution{evaluate(model.objective, values), {}, violationsOf(model, values)};
  for (size_t variable = 0; variable < values.size(); ++variable)
    solution.values.emplace_back(model.variables[variable].name, values[variable]);
  for (const auto &[name, value] : model.substituted)
    solution.values.emplace_back(name, evaluate(value, values));
  return solution;
}

Solution Solution::ofReals(const Model &model, std::span<const double> values) {
  if (model.isDiscrete())
    return of(model, std::vector<int64_t>(values.begin(), values.end()));
  Solution solution{evaluate(model.objective, values)};
  for (size_t variable = 0; variable < values.size(); ++variable)
    solution.values.emplace_back(model.variables[variable].name, values[variable]);
  for (const auto &[name, value] : model.substituted)
    solution.values.emplace_back(name, evaluate(value, values));
  for (const Constraint &constraint : model.constraints)
    if (!constraint.holds(values))
      solution.violated.push_back(constraint.name);
  return solution;
}

std::vector<std::string> violationsOf(const Model &model, std::span<const int64_t> values,
                                      size_t most) {
  std::vector<std::string> violated;
  // Only an invalid one-hot code can leave its bounds.
  for (size_t index = 0; index < values.size() && violated.size() < most; ++index)
    if (values[index] > model.variables[index].upper)
      violated.push_back("the bounds of " + model.variables[index].name);
  for (size_t index = 0; index < model.constraints.size() && violated.size() < most; ++index)
    if (!model.constraints[index].holds(values))
      violated.push_back(model.constraints[index].name);
  return violated;
}

std::optional<double> Assurance::gapOf(const Solution &solution) const {
  if (!bound || !solution.isFeasible() || (solution.objective == 0 && *bound != 0))
    return std::nullopt;
  return *bound == solution.objective ? 0 : std::abs(1 - *bound / solution.objective);
}

double errorBoundOf(std::span<const DroppedTerms> drops) {
  double bound = 0;
  for (const DroppedTerms &dropped : drops)
    bound += dropped.errorBound;
  return std::min(bound, 2.0);
}

void FileReading::describe(const Model &model) {
  variables = {};
  for (const Variable &variable : model.variables)
    ++variables[static_cast<size_t>(variable.kind)];
  sense = model.sense;
}

void History::add(Datum value) {
  // A longer history is thinned to every other value, so that its memory stays bounded.
  constexpr size_t mostValues = 10'000;
  const bool lastWasOffStride = count > 0 && (count - 1) % stride != 0;
  if (lastWasOffStride)
    kept.pop_back();
  if (kept.size() == mostValues) {
    for (size_t index = 1; index < mostValues / 2; ++index)
      kept[index] = std::move(kept[2 * index]);
    kept.resize(mostValues / 2);
    stride *= 2;
  }
  kept.push_back(std::move(value));
  ++count;
}

} // namespace qopt

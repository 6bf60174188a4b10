#include "runtime/Result.h"

namespace qopt {

Solution Solution::of(const Model &model, std::span<const int64_t> values) {
  Solution solution{evaluate(model.objective, values)};
  for (size_t variable = 0; variable < values.size(); ++variable)
    solution.values.emplace_back(model.variables[variable].name, values[variable]);
  for (const Constraint &constraint : model.constraints)
    if (!constraint.holds(values))
      solution.violated.push_back(constraint.name);
  return solution;
}

double errorBoundOf(std::span<const DroppedTerms> drops) {
  double bound = 0;
  for (const DroppedTerms &dropped : drops)
    bound += dropped.errorBound;
  return std::min(bound, 2.0);
}

void History::add(Datum value) {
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

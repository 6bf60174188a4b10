#include "simulators/graph/Corrected.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt::graph {
namespace {

/// A few observables can alternate without having their regions found again.
constexpr size_t mostKept = 4;
/// An approximation never claims an error of 0, even where its estimate finds nothing.
constexpr double leastError = 1e-12;

double largestOf(std::span<const double> errors) {
  return errors.empty() ? 0 : std::ranges::max(errors);
}

} // namespace

bool CorrectedPlan::isTreeLike(const PauliList &strings) {
  for (const auto &[known, answer] : treeLike)
    if (known == strings)
      return answer;
  const FactorGraph &graph = model().graph;
  const bool answer =
      graph.isForest() || std::ranges::all_of(strings.strings(), [&](const PauliString &string) {
        return graph.isForestAround(supportOf(string), model().reach);
      });
  treeLike.emplace_front(strings, answer);
  if (treeLike.size() > mostKept)
    treeLike.pop_back();
  return answer;
}

bool CorrectedPlan::hasShortCycles() const {
  constexpr uint32_t radius = 4;
  for (uint32_t qubit = 0; qubit < model().graph.qubitCount(); ++qubit)
    if (!model().graph.isForestAround({qubit}, radius))
      return true;
  return false;
}

const CycleCorrection &CorrectedPlan::correctionFor(const PauliList &strings,
                                                    const BoundRotations &rotations) {
  std::vector<double> strengths = model().strengthsIn(rotations);
  for (const CycleCorrection &known : corrections)
    if (known.strings == strings && known.strengths == strengths)
      return known;
  corrections.remove_if([&](const CycleCorrection &known) { return known.strengths != strengths; });
  if (corrections.size() == mostKept)
    corrections.pop_back();
  return corrections.emplace_front(model(), std::move(strengths), strings, exact, settings);
}

CorrectedState::CorrectedState(std::string_view simulator, std::shared_ptr<CorrectedPlan> owner,
                               CircuitArguments arguments)
    : TermwiseState(simulator, owner->model().graph.qubitCount()), plan(std::move(owner)),
      rotations(plan->model().list, std::move(arguments)) {}

CorrectedState::Measured CorrectedState::measure(const PauliList &strings) {
  Measured measured{simulated().means(strings)};
  if (const std::vector<double> byQubit = simulated().truncationErrors(); !byQubit.empty()) {
    for (const PauliString &string : strings.strings()) {
      double &error = measured.truncationErrors.emplace_back();
      for (const uint32_t factor : string)
        error = std::max(error, byQubit[qubitOf(factor)]);
    }
  }
  if (!plan->isTreeLike(strings)) {
    const Usage::Within within(*plan->settings.usage, simulator);
    measured.cycleErrors =
        plan->correctionFor(strings, rotations).correct(rotations.arguments, measured.means);
  }
  return measured;
}

double CorrectedState::expect(const HamiltonianPtr &observable) {
  const auto [means, cycleErrors, truncationErrors] = measure(*observable->strings);
  const std::vector<double> &weights = observable->coefficients;
  double error = 0;
  for (size_t term = 0; term < truncationErrors.size(); ++term)
    error += std::abs(weights[term]) * truncationErrors[term];
  if (cycleErrors) {
    double size = 0;
    for (const double weight : weights)
      size += std::abs(weight);
    error = std::max(std::hypot(error, cycleErrors->ofSum(weights)), leastError * size);
  }
  plan->settings.usage->noteError(error);
  return std::inner_product(means.begin(), means.end(), weights.begin(), observable->constant);
}

std::vector<double> CorrectedState::means(const PauliList &strings) {
  auto [means, cycleErrors, truncationErrors] = measure(strings);
  plan->settings.usage->noteError(std::hypot(
      largestOf(truncationErrors), cycleErrors ? std::max(cycleErrors->largest(), leastError) : 0));
  return std::move(means);
}

std::optional<std::vector<double>> CorrectedState::gradient(const Observable &observable) {
  const Hamiltonian &sum = *std::get<HamiltonianPtr>(observable);
  std::vector<double> derivatives = simulated().gradient(*sum.strings, sum.coefficients);
  if (plan->settings.regionQubits > 0 && !plan->isTreeLike(*sum.strings)) {
    const Usage::Within within(*plan->settings.usage, simulator);
    plan->correctionFor(*sum.strings, rotations)
        .correctGradient(rotations.arguments, sum.coefficients, derivatives);
  }
  return derivatives;
}

} // namespace qopt::graph

#include "solvers/heuristics/SetSearch.h"

#include <algorithm>

namespace qopt::heuristics {
namespace {

class SetAnnealing final : public SetSearch {
public:
  SetAnnealing(const IndependentSetProblem &problem, uint64_t seed) : SetSearch(problem, seed) {
    for (const double own : problem.weights)
      gains.push_back(own > 0 ? own : -HUGE_VAL);
  }

private:
  /// So many times the temperature is a loss that is never taken.
  static constexpr double hopeless = 14;
  /// A copy of each new best set would cost a larger graph too much.
  static constexpr uint32_t largestWatched = 4096;

  void improve() override {
    if (done == 0) {
      chooseTemperatures();
      scramble();
    }
    const double temperature =
        hot * std::pow(cold / hot, static_cast<double>(done) / static_cast<double>(length));
    for (uint32_t vertex = 0; vertex < size; ++vertex) {
      const double gain = gains[vertex];
      if (gain < -hopeless * temperature || contains(vertex))
        continue;
      if (gain < 0 && (patience -= chanceOf(-gain / temperature)) > 0)
        continue;
      if (gain < 0)
        patience = -std::log(1 - random.uniform());
      else if (gain == 0 && random.below(4) == 0) // Taking every swap would go round in circles.
        continue;
      push(vertex);
      if (size <= largestWatched)
        recordIfBetter();
    }
    recordIfBetter();
    spend(40 + uint64_t{3} * size);
    if (++done < length)
      return;
    length += length / 4;
    done = 0;
  }

  /// Heavy vertices would otherwise stay from run to run.
  void scramble() {
    for (uint32_t count = 0; count < size; ++count)
      if (const uint32_t vertex = random.below(size);
          problem.weights[vertex] > 0 && !contains(vertex))
        push(vertex);
  }

  /// Adds the vertex, and drops its neighbours.
  void push(uint32_t vertex) {
    for (const uint32_t neighbour : problem.neighbours[vertex])
      if (contains(neighbour))
        toggle(neighbour);
    toggle(vertex);
  }

  void toggle(uint32_t vertex) {
    flipBit(members, vertex);
    const double change = contains(vertex) ? problem.weights[vertex] : -problem.weights[vertex];
    weight += change;
    for (const uint32_t neighbour : problem.neighbours[vertex])
      gains[neighbour] -= change;
    spend(25 + problem.neighbours[vertex].size() / 2);
  }

  static double chanceOf(double exponent) {
    constexpr double stepsPerUnit = 16;
    static const auto table = [] {
      std::array<double, static_cast<size_t>(hopeless * stepsPerUnit) + 2> chances;
      for (size_t index = 0; index < chances.size(); ++index)
        chances[index] = std::exp(-static_cast<double>(index) / stepsPerUnit);
      return chances;
    }();
    return table[static_cast<size_t>(exponent * stepsPerUnit)];
  }

  /// From the weights in the best set. With unequal weights, there are small losses to avoid too.
  void chooseTemperatures() {
    std::vector<double> weights;
    for (uint32_t vertex = 0; vertex < size; ++vertex)
      if (bitAt(best(), vertex) && !problem.neighbours[vertex].empty())
        weights.push_back(problem.weights[vertex]);
    if (weights.empty())
      weights = {std::ranges::max(problem.weights)};
    std::ranges::sort(weights);
    hot = 0.22 * weights[weights.size() / 2];
    cold = weights.front() == weights.back() ? 0.45 * hot : 0.08 * weights[weights.size() / 8];
    spend(uint64_t{10} * size);
  }

  /// Each vertex's weight, less those of its neighbours in the set.
  std::vector<double> gains;
  double hot = 0;
  double cold = 0;
  double patience = 1;  ///< The sum of the chances of losses that are refused before one is taken.
  uint64_t length = 64; ///< Sweeps of this run.
  uint64_t done = 0;
};

} // namespace

std::unique_ptr<Search> annealSets(const IndependentSetProblem &problem, uint64_t seed) {
  return std::make_unique<SetAnnealing>(problem, seed);
}

} // namespace qopt::heuristics

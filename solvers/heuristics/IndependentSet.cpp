#include "solvers/heuristics/IndependentSet.h"

#include "solvers/heuristics/SetSearch.h"
#include "solvers/reduction/ConflictGraph.h"
#include "solvers/reduction/Rules.h"

#include <algorithm>

namespace qopt::heuristics {
namespace {

/// Several searches that take turns. Each is there for the graphs that mislead the others.
class SetPortfolio final : public SetSearch {
public:
  SetPortfolio(const IndependentSetProblem &problem, uint64_t seed) : SetSearch(problem, seed) {
    searches.push_back(annealSets(problem, random.bits()));
    searches.push_back(weighEdges(problem, random.bits()));
    if (problem.isDense())
      searches.push_back(penaliseVertices(problem, random.bits()));
  }

private:
  void improve() override {
    Search &search = **std::ranges::min_element(searches, {}, &Search::workDone);
    const uint64_t before = search.workDone();
    if (bestEnergy() < search.bestEnergy())
      search.offer(best());
    if (search.run(100'000))
      record(search.best());
    spend(search.workDone() - before);
  }

  std::vector<std::unique_ptr<Search>> searches;
};

size_t degreeSum(const IndependentSetProblem &problem) {
  size_t sum = 0;
  for (const std::vector<uint32_t> &own : problem.neighbours)
    sum += own.size();
  return sum;
}

} // namespace

std::optional<IndependentSetProblem> IndependentSetProblem::recognise(const Model &model) {
  if (!model.isDiscrete() || !std::ranges::all_of(model.variables, reduction::isTwoValued))
    return std::nullopt;
  for (const bool isHighIn : {true, false}) {
    const reduction::ConflictGraph graph(model, isHighIn);
    if (!std::ranges::all_of(graph.isPlain, std::identity()))
      continue;
    IndependentSetProblem problem;
    problem.weights = graph.weights;
    std::vector<int64_t> empty;
    for (size_t vertex = 0; const Variable &variable : model.variables) {
      problem.levels.push_back({static_cast<int64_t>(reduction::endOf(variable, !isHighIn)),
                                static_cast<int64_t>(reduction::endOf(variable, isHighIn))});
      empty.push_back(problem.levels.back()[0]);
      std::vector<uint32_t> &own = problem.neighbours.emplace_back();
      if (graph.weights[vertex] > 0)
        std::ranges::copy_if(graph.neighbours[vertex], std::back_inserter(own),
                             [&](uint32_t other) { return graph.weights[other] > 0; });
      ++vertex;
    }
    // A constraint without variables marks none, but may be false.
    if (std::ranges::all_of(model.constraints, [&](auto &each) { return each.holds(empty); }))
      return problem;
  }
  return std::nullopt;
}

std::vector<int64_t> IndependentSetProblem::valuesOf(std::span<const uint64_t> set) const {
  std::vector<int64_t> values(levels.size());
  for (size_t vertex = 0; vertex < values.size(); ++vertex)
    values[vertex] = levels[vertex][bitAt(set, vertex)];
  return values;
}

bool IndependentSetProblem::isDense() const {
  constexpr size_t largest = 8192;
  return weights.size() <= largest && 8 * degreeSum(*this) >= weights.size() * weights.size();
}

double IndependentSetProblem::searchBytes() const {
  const size_t size = weights.size();
  return static_cast<double>(160 * size + 32 * degreeSum(*this) + (isDense() ? size * size : 0));
}

std::unique_ptr<Search> searchIndependentSets(const IndependentSetProblem &problem, uint64_t seed) {
  return std::make_unique<SetPortfolio>(problem, seed);
}

} // namespace qopt::heuristics

#pragma once

#include "solvers/QuickRandom.h"
#include "solvers/heuristics/IndependentSet.h"

namespace qopt::heuristics {

/// A search whose states are independent sets. Its first step records a greedy one.
class SetSearch : public Search {
public:
  SetSearch(const IndependentSetProblem &problem, uint64_t seed);

  bool isFinished() const override { return !hasEdges; }

protected:
  /// A step once there is a best set.
  virtual void improve() = 0;
  double energyOf(std::span<const uint64_t> set) override;

  bool contains(uint32_t vertex) const { return bitAt(members, vertex); }
  /// Whether a set of this weight would be better than the best, by more than rounding.
  bool wouldImprove(double setWeight) const { return setWeight > -bestEnergy() * (1 + 0x1p-44); }
  /// The set must be independent.
  void recordIfBetter();

  const IndependentSetProblem &problem;
  const uint32_t size;
  QuickRandom random;
  Bits members; ///< The present set, which starts empty.
  double weight = 0;

private:
  void step() final;

  const bool hasEdges;
};

/// Simulated annealing by pushes. It suits weights, and large sparse graphs.
std::unique_ptr<Search> annealSets(const IndependentSetProblem &problem, uint64_t seed);
/// NuMVC, of Cai, Su, Luo and Sattar, with vertex weights. It suits graphs that hide a set among
/// cliques.
std::unique_ptr<Search> weighEdges(const IndependentSetProblem &problem, uint64_t seed);
/// The dynamic local search of Pullan and Hoos. It suits dense graphs whose degrees mislead.
std::unique_ptr<Search> penaliseVertices(const IndependentSetProblem &problem, uint64_t seed);

} // namespace qopt::heuristics

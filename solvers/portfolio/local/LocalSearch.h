#pragma once

#include "solvers/portfolio/Schedule.h"
#include "solvers/portfolio/local/Position.h"

// Local searches on a model's own variables and constraints.

namespace qopt::portfolio {

/// What they share: a position, and the best feasible point that it has passed.
class LocalSearch : public Searcher {
public:
  LocalSearch(std::string_view name, const IndexedModel &model, Incumbent &incumbent, uint64_t seed)
      : model(model), incumbent(incumbent), position(model), random(seed), name(name) {}

  double run(uint64_t work) final;
  bool isFinished() const final { return model.movable.empty(); }

protected:
  /// One move, or one attempt at it.
  virtual void step() = 0;

  /// Whether the incumbent has a point, to which the position has then gone.
  bool goToIncumbent();
  /// Call it before each move that may lose a good point.
  void remember();

  const IndexedModel &model;
  Incumbent &incumbent;
  Position position;
  QuickRandom random;

private:
  std::string_view name;
  std::optional<std::vector<int64_t>> unreported;
  double lowestCost = HUGE_VAL;
  double confirmedCost = HUGE_VAL;
};

/// Each variable at its value nearest to 0.
std::vector<int64_t> originOf(const Model &model);

/// Moves one variable at a time, through infeasible points too. A constraint that stays violated
/// gains weight until a move repairs it, as in feasibility jump (Luteberget and Sartor, 2023).
std::unique_ptr<Searcher> searchByWeighting(const IndexedModel &model, Incumbent &incumbent,
                                            uint64_t seed);

/// Anneals with moves that keep the constraints. A move changes one variable, and then others until
/// what that broke is repaired. So it is a swap in a one-hot group or a budget, and an exchange or
/// a longer cycle in a permutation.
std::unique_ptr<Searcher> annealWithChains(const IndexedModel &model, Incumbent &incumbent,
                                           uint64_t seed);

} // namespace qopt::portfolio

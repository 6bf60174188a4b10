#include "solvers/portfolio/local/LocalSearch.h"

#include <algorithm>

namespace qopt::portfolio {
namespace {

/// A step weighs a sample of the moves, so that its work does not grow with the model.
constexpr size_t sampledRows = 4;
constexpr size_t movesPerRow = 24;
constexpr size_t movesForCost = 32;

class Weighting final : public LocalSearch {
public:
  Weighting(const IndexedModel &model, Incumbent &incumbent, uint64_t seed)
      : LocalSearch("constraint_weighting", model, incumbent, seed), weights(model.rows.size(), 1),
        tabus(model.columns.size()), period(2000 + 20 * model.columns.size()), nextRestart(period) {
  }

private:
  struct Choice {
    Move move;
    double score = HUGE_VAL;
  };
  /// A variable may not go back before this step.
  struct Tabu {
    uint64_t until = 0;
    bool rose = false;
  };

  void step() override {
    if (++steps == nextRestart)
      restart();
    const std::vector<uint32_t> &violated = position.violated;
    if (violated.empty() && costWeight == 0)
      costWeight = 1;
    Choice forOneRow;
    if (!violated.empty())
      sampleRow(forOneRow);
    Choice best = forOneRow;
    for (size_t count = 1; count < std::min(sampledRows, violated.size()); ++count)
      sampleRow(best);
    if (violated.empty() || (costWeight > 0 && position.cost >= incumbent.cost()))
      sampleCost(best);
    if (best.score >= 0) {
      raiseWeights();
      best = violated.empty() ? best : forOneRow;
    }
    if (best.move.step != 0)
      take(best.move);
    else if (violated.empty() || random.below(10) == 0)
      take(position.randomMove(random));
  }

  void consider(Move move, double costRise, Choice &best) {
    const Tabu &tabu = tabus[move.variable];
    if (steps < tabu.until && tabu.rose != (move.step > 0))
      return;
    const double score = costWeight * costRise / model.costUnit +
                         position.violationRise(move, [&](uint32_t row) { return weights[row]; });
    // Among equals, the variable that has rested longest.
    if (score < best.score || (score == best.score && tabu.until < tabus[best.move.variable].until))
      best = {move, score};
  }

  void sampleRow(Choice &best) {
    const std::vector<IndexedModel::Entry> &entries =
        model.rows[position.violated[random.below(position.violated.size())]].entries;
    size_t place = random.below(entries.size());
    for (size_t seen = 0, found = 0; seen < entries.size() && found < movesPerRow; ++seen) {
      place = place + 1 == entries.size() ? 0 : place + 1;
      if (const Move move{entries[place].variable, position.repairingStep(entries[place])};
          move.step != 0) {
        consider(move, costWeight > 0 ? position.costRise(move) : 0, best);
        ++found;
      }
    }
  }

  void sampleCost(Choice &best) {
    for (size_t count = 0; count < movesForCost; ++count) {
      const Move move = position.randomMove(random);
      position.work += 10;
      if (const double rise = position.costRise(move); rise < 0)
        consider(move, rise, best);
    }
  }

  void raiseWeights() {
    for (const uint32_t row : position.violated)
      ++weights[row];
    position.work += position.violated.size();
    if (position.violated.empty())
      ++costWeight;
  }

  void take(Move move) {
    const double rise = position.costRise(move);
    if (rise >= 0 || position.violationRise(move, [](uint32_t) { return 1.0; }) > 0)
      remember();
    position.shift(move);
    position.commit({&move, 1}, rise);
    tabus[move.variable] = {steps + 2 + random.below(tenure), move.step > 0};
  }

  /// Old weights hide new conflicts, and which tenure suits a model is not known beforehand.
  void restart() {
    if (random.below(2) == 0 || !goToIncumbent()) {
      remember();
      position.reset(position.values);
    }
    std::ranges::fill(weights, 1);
    costWeight = 0;
    tenure = 2 + random.below(10);
    period += period / 8;
    nextRestart = steps + period;
  }

  std::vector<double> weights; ///< By row.
  double costWeight = 0;       ///< It stays 0 until the position is feasible.
  std::vector<Tabu> tabus;
  uint32_t tenure = 5;
  uint64_t steps = 0;
  uint64_t period;
  uint64_t nextRestart;
};

} // namespace

std::unique_ptr<Searcher> searchByWeighting(const IndexedModel &model, Incumbent &incumbent,
                                            uint64_t seed) {
  return std::make_unique<Weighting>(model, incumbent, seed);
}

} // namespace qopt::portfolio

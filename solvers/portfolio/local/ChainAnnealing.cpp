#include "solvers/portfolio/local/LocalSearch.h"

#include <algorithm>

namespace qopt::portfolio {
namespace {

constexpr uint32_t longestChain = 12;
/// Of one row's repairs, a link of a chain weighs at most so many.
constexpr size_t mostRepairs = 128;
/// Violations that differ by less are equal but for rounding.
constexpr double tie = 1e-7;

class ChainAnnealing final : public LocalSearch {
public:
  ChainAnnealing(const IndexedModel &model, Incumbent &incumbent, uint64_t seed)
      : LocalSearch("constrained_annealing", model, incumbent, seed),
        roundLength(200 + 10 * model.movable.size()), marks(model.columns.size()) {}

private:
  void step() override {
    if (stepsLeft == 0 || (!isFeasible && (position.violated.empty() || hasFeasibleStart())))
      startRound();
    --stepsLeft;
    temperature *= cooling;
    const double before = position.violation;
    const double allowed = -temperature * std::log(1 - random.uniform());
    buildChain(isFeasible ? 0 : before + allowed);
    if (isFeasible ? !position.violated.empty() : position.violation > before + allowed)
      return undo();
    const double rise = costRiseOfChain();
    if (isFeasible && rise > allowed)
      return undo();
    if (rise > 0 && isFeasible && position.cost < roundsLowest) {
      roundsLowest = position.cost;
      undo();
      remember();
      for (const Move move : chain)
        position.shift(move);
    }
    position.commit(chain, rise);
  }

  bool hasFeasibleStart() const { return std::isfinite(incumbent.cost()); }

  /// Until a feasible point is known, it is the violation that is annealed.
  void startRound() {
    remember();
    const bool resumes = !position.violated.empty() || random.below(3) == 0;
    if (!resumes || !goToIncumbent())
      position.reset(position.values);
    isFeasible = position.violated.empty();
    roundsLowest = HUGE_VAL;
    auto [hot, cold] = isFeasible ? temperaturesForCost() : std::pair(0.6, 0.1);
    // From the best point, a cooler start keeps most of what is good in it.
    if (resumes && isFeasible)
      hot = cold * std::pow(hot / cold, random.uniform());
    stepsLeft = roundLength;
    roundLength += roundLength / 4;
    temperature = hot;
    cooling = std::pow(cold / hot, 1 / static_cast<double>(stepsLeft));
  }

  /// A typical move is often taken at the first, and even a small one seldom at the last.
  std::pair<double, double> temperaturesForCost() {
    constexpr int probes = 200;
    std::vector<double> rises;
    for (int probe = 0; probe < probes; ++probe) {
      buildChain(0);
      if (const double size = position.violated.empty() ? std::abs(costRiseOfChain()) : 0;
          size > tie * model.costUnit)
        rises.push_back(size);
      undo();
    }
    if (rises.empty())
      rises.push_back(model.costUnit);
    std::ranges::sort(rises);
    const double hot = rises[rises.size() / 2] / 2;
    return {hot, std::min(hot / 20, rises[rises.size() / 20] / 8)};
  }

  /// Shifts a random move, and then repairs until the violation is down to the goal.
  void buildChain(double goal) {
    ++mark;
    chain.clear();
    uncoupledRise = 0;
    extend(position.randomMove(random));
    const uint32_t length = 4 + random.below(longestChain - 3);
    while (chain.size() < length && !position.violated.empty() && position.violation > goal) {
      const Move repair = chooseRepair(goal);
      if (repair.step == 0)
        return;
      extend(repair);
    }
  }

  void extend(Move move) {
    uncoupledRise += position.costRise(move);
    position.shift(move);
    marks[move.variable] = mark;
    chain.push_back(move);
    position.work += 30;
  }

  /// For a row that broke lately: the move that leaves the least violation, and then the cheapest.
  Move chooseRepair(double goal) {
    const std::vector<uint32_t> &violated = position.violated;
    const size_t back = random.below(std::min<size_t>(violated.size(), 3));
    const std::vector<IndexedModel::Entry> &entries =
        model.rows[violated[violated.size() - 1 - back]].entries;
    Move best;
    std::pair lowest(HUGE_VAL, HUGE_VAL);
    // Always to take the cheapest of all would put most moves out of reach.
    uint32_t endingsWanted = 1 + random.below(4);
    size_t place = random.below(entries.size());
    for (size_t seen = 0, found = 0;
         seen < entries.size() && found < mostRepairs && endingsWanted > 0; ++seen) {
      place = place + 1 == entries.size() ? 0 : place + 1;
      const IndexedModel::Entry &entry = entries[place];
      const Move move{entry.variable,
                      marks[entry.variable] == mark ? 0 : position.repairingStep(entry)};
      if (move.step == 0)
        continue;
      ++found;
      const double left =
          position.violation + position.violationRise(move, [](uint32_t) { return 1.0; });
      endingsWanted -= left <= goal + tie;
      if (left > lowest.first + tie)
        continue;
      const double price =
          isFeasible ? position.costRise(move) + temperature * random.uniform() : random.uniform();
      if (left < lowest.first - tie || price < lowest.second) {
        best = move;
        lowest = {left, price};
      }
    }
    return best;
  }

  double costRiseOfChain() {
    double rise = uncoupledRise;
    for (size_t later = 1; later < chain.size(); ++later) {
      if (model.columns[chain[later].variable].couplings.empty())
        continue;
      for (const Move earlier : std::span(chain).first(later))
        rise += model.couplingOf(chain[later].variable, earlier.variable) *
                static_cast<double>(chain[later].step) * static_cast<double>(earlier.step);
      position.work += 30 * later;
    }
    return rise;
  }

  void undo() {
    for (auto move = chain.rbegin(); move != chain.rend(); ++move)
      position.shift({move->variable, -move->step});
  }

  bool isFeasible = false; ///< Whether this round stays among feasible points.
  uint64_t roundLength;
  uint64_t stepsLeft = 0;
  double roundsLowest = HUGE_VAL;
  double temperature = 0;
  double cooling = 1;

  std::vector<Move> chain;
  double uncoupledRise = 0;    ///< Of the cost, without the couplings within the chain.
  std::vector<uint64_t> marks; ///< A variable is in the chain if it has the current one.
  uint64_t mark = 0;
};

} // namespace

std::unique_ptr<Searcher> annealWithChains(const IndexedModel &model, Incumbent &incumbent,
                                           uint64_t seed) {
  return std::make_unique<ChainAnnealing>(model, incumbent, seed);
}

} // namespace qopt::portfolio

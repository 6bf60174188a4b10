#include "core/Polling.h"
#include "solvers/Exact.h"

#include <cmath>
#include <set>

namespace qopt {
namespace {

using Neighbours = std::vector<std::set<uint32_t>>;

enum class Rule : uint8_t { FewestNeighbours, InOrder, FewestNewEdges };

/// The edges that eliminating a spin would add.
size_t fillOf(const Neighbours &neighbours, uint32_t spin) {
  size_t fill = 0;
  for (const uint32_t first : neighbours[spin])
    for (const uint32_t second : neighbours[spin])
      fill += first < second && !neighbours[first].contains(second);
  return fill;
}

/// `ties` ranks the spins where the rule does not.
std::optional<EliminationOrder> greedyOrder(Neighbours neighbours, Rule rule,
                                            std::span<const uint64_t> ties, unsigned widest) {
  using Key = std::tuple<size_t, uint64_t, uint32_t>;
  const auto keyOf = [&](uint32_t spin) -> Key {
    if (rule == Rule::InOrder)
      return {0, 0, spin};
    const size_t degree = neighbours[spin].size();
    return {degree > widest                ? SIZE_MAX
            : rule == Rule::FewestNewEdges ? fillOf(neighbours, spin)
                                           : degree,
            ties[spin], spin};
  };
  std::vector<Key> keys;
  keys.reserve(neighbours.size());
  for (uint32_t spin = 0; spin < neighbours.size(); ++spin)
    keys.push_back(keyOf(spin));
  std::set<Key> queue(keys.begin(), keys.end());

  EliminationOrder order;
  while (!queue.empty()) {
    Polling::poll();
    const uint32_t spin = std::get<2>(queue.extract(queue.begin()).value());
    const std::set<uint32_t> around = std::move(neighbours[spin]);
    if (around.size() > widest)
      return std::nullopt;
    order.spins.push_back(spin);
    order.width = std::max<unsigned>(order.width, around.size());
    order.work +=
        std::ldexp(static_cast<double>(around.size()) + 2, static_cast<int>(around.size()) + 1);
    std::set<uint32_t> changed = around;
    for (const uint32_t other : around) {
      neighbours[other].insert(around.begin(), around.end());
      neighbours[other].erase(other);
      neighbours[other].erase(spin);
      if (rule == Rule::FewestNewEdges)
        changed.insert(neighbours[other].begin(), neighbours[other].end());
    }
    for (const uint32_t other : changed) {
      queue.erase(keys[other]);
      queue.insert(keys[other] = keyOf(other));
    }
  }
  return order;
}

} // namespace

std::optional<EliminationOrder> findOrder(const SpinCost &cost, unsigned widest, bool isThorough) {
  Neighbours neighbours(cost.size);
  size_t ends = 0;
  for (size_t index = 0; const Term &term : cost.terms) {
    Polling::pollAt(index++);
    if (term.factors.size() > widest + 1 || ends > size_t{2} * widest * cost.size)
      return std::nullopt;
    for (const uint32_t first : term.factors)
      for (const uint32_t second : term.factors)
        ends += first != second && neighbours[first].insert(second).second;
  }

  // A larger cost gets only the first two rules, since each attempt grows with its size.
  constexpr uint32_t mostForFill = 1000;
  constexpr uint32_t mostForQuickFill = 200;
  const int attempts = cost.size > mostForFill ? 2 : 20;
  std::optional<EliminationOrder> best;
  std::vector<uint64_t> ties(cost.size);
  RandomStream random(0, 0);
  // A search for a better order must not take longer than it can save.
  for (int attempt = 0; attempt < attempts && (!best || best->work > 3e4 * attempt * cost.size);
       ++attempt) {
    if (!isThorough && !best && attempt >= (cost.size > mostForQuickFill ? 2 : 3))
      break;
    auto order = greedyOrder(neighbours, static_cast<Rule>(std::min(attempt, 2)), ties, widest);
    if (order && (!best || order->work < best->work))
      best = std::move(order);
    if (attempt > 1)
      for (uint64_t &tie : ties)
        tie = random.bits();
  }
  return best;
}

} // namespace qopt

#include "synthesis/strategies/Restore.h"

#include "core/Polling.h"
#include "synthesis/strategies/Strategies.h"

#include <cmath>
#include <numeric>
#include <set>
#include <unordered_set>

namespace qopt::synthesis {
namespace {

/// The choices that differ between searches.
struct Taste {
  double exponent;   ///< A term of cost c weighs c^exponent, so cheap terms count most.
  size_t moves;      ///< How many CNOTs that help the cheapest terms are tried.
  unsigned patience; ///< For this many steps after a term is done, every CNOT is tried.
  double homing;     ///< The weight of the way back to a permutation, per CNOT.
  double haste;      ///< The weight of each layer by which a CNOT starts after the wires' mean.
};

/// Terms are kept as sets of the wires' present contents, and a term is done when its set has one
/// wire. All states of the beam have the same number of CNOTs; those of least weight go on.
template <size_t Words>
class Search {
public:
  Search(const Topology &topology, const std::vector<std::vector<uint32_t>> &terms, bool isOpen,
         bool isShallow)
      : topology(topology), cost(topology), isOpen(isOpen), isShallow(isShallow) {
    start.times.resize(isShallow ? topology.size() : 0);
    for (const std::vector<uint32_t> &wires : terms) {
      Set set;
      for (const uint32_t wire : wires)
        set = set.toggled(wire);
      start.terms.push_back({set, cost(set)});
    }
    for (uint32_t wire = 0; wire < topology.size(); ++wire)
      for (const uint32_t other :
           topology.isComplete ? identity(topology.size()) : topology.neighbours(wire))
        if (other != wire)
          everyCnot.push_back({other, wire});
  }

  std::optional<std::vector<Cnot>> run(uint64_t budget, RandomStream &random) {
    // Trying every CNOT at a step is affordable only where there are few.
    constexpr size_t mostCnotsToTry = 130;
    // This bounds the states that the beam holds, however large the budget is.
    constexpr size_t widest = 512;
    budget = std::min<uint64_t>(budget, 300'000 * start.terms.size() * topology.size());
    std::optional<std::vector<Cnot>> best;
    Taste bestTaste{};
    double lowest = HUGE_VAL;
    uint64_t workPerWidth = 1;
    const auto attempt = [&](const Taste &taste, size_t width, uint64_t limit) {
      const uint64_t before = cost.work;
      auto found = beam(taste, width, limit,
                        best ? best->size() * (isShallow ? 6 : 5) / 4 : SIZE_MAX, random.bits());
      const double score = found ? Network{{}, *found}.score(topology.size(), isShallow) : HUGE_VAL;
      if (score < lowest) {
        lowest = score;
        best = std::move(found);
        bestTaste = taste;
        workPerWidth = (cost.work - before) / width + 1;
      }
    };
    attempt({0.5, isShallow ? 32U : 8U, 0, 0.1, isShallow ? 0.1 : 0}, 1, budget);
    for (int tries = 0; best && tries < 60 && cost.work < budget / 4; ++tries)
      attempt({0.15 + 0.85 * random.uniform(), size_t{isShallow ? 8U : 2U} << random.below(6),
               everyCnot.size() <= mostCnotsToTry ? static_cast<unsigned>(random.below(4)) : 0,
               0.4 * random.uniform(), isShallow ? std::exp(-4 * random.uniform()) : 0},
              1, budget / 2);
    for (int tries = 0; best && tries < 3 && cost.work + 3 * workPerWidth < budget; ++tries)
      attempt(bestTaste, std::min<size_t>((budget - cost.work) / workPerWidth, widest),
              budget * 3 / 2);
    return best;
  }

private:
  using Set = WireSet<Words>;

  struct Term {
    Set wires;
    unsigned cost;
  };
  struct State {
    std::vector<Term> terms;
    std::vector<Term> qubits; ///< Of a closed network: each start qubit as a parity of the wires.
    std::vector<uint32_t> times; ///< If depth counts, that so far on each wire.
    float weight = 0;
    uint64_t fingerprint = 0; ///< Equal for the same CNOTs in another order.
    unsigned stale = 0;
    size_t lastStep = SIZE_MAX;
  };
  struct Child {
    float weight;
    uint32_t parent;
    Cnot cnot;
  };
  struct Step {
    Cnot cnot;
    size_t previous;
  };

  /// Ascending by target. Each lowers the cost of a cheapest term, so that the search must end.
  const std::vector<Cnot> &helpfulCnots(const State &state, size_t most) {
    helpful.clear();
    const unsigned least = std::ranges::min(state.terms, {}, &Term::cost).cost;
    for (const Term &term : state.terms) {
      if (term.cost != least)
        continue;
      term.wires.forEach([&](uint32_t target) {
        const auto consider = [&](uint32_t control) {
          if (control != target && cost(term.wires.toggled(control)) < least)
            helpful.push_back({control, target});
        };
        if (topology.isComplete)
          term.wires.forEach(consider);
        std::ranges::for_each(topology.neighbours(target), consider);
      });
      if (helpful.size() >= most)
        break;
    }
    const auto key = [](Cnot cnot) { return std::pair(cnot.target, cnot.control); };
    std::ranges::sort(helpful, {}, key);
    helpful.erase(std::ranges::unique(helpful, {}, key).begin(), helpful.end());
    cost.work += 2 * state.terms.size() + 40 * helpful.size();
    return helpful;
  }

  /// Adds to each child what its CNOT does to the terms' weight.
  void weigh(std::span<Child> children, const std::vector<Term> &terms,
             const std::vector<float> &weights) {
    affected.resize(std::max(affected.size(), terms.size()));
    size_t count = 0;
    float before = 0;
    for (size_t index = 0; index < children.size(); ++index) {
      const auto [control, target] = children[index].cnot;
      if (index == 0 || target != children[index - 1].cnot.target) {
        count = 0;
        for (const Term &term : terms) {
          affected[count] = term;
          count += term.wires.has(target);
        }
        before = 0;
        for (size_t term = 0; term < count; ++term)
          before += weights[affected[term].cost];
        cost.work += 3 * terms.size() / 2 + count;
      }
      float after = 0;
      for (size_t term = 0; term < count; ++term)
        after += weights[cost(affected[term].wires.toggled(control))];
      children[index].weight += after - before;
      cost.work += 3 * count + 20;
    }
  }

  static uint32_t startOf(const State &state, Cnot cnot) {
    return std::max(state.times[cnot.control], state.times[cnot.target]);
  }

  void apply(State &state, Cnot cnot) {
    for (std::vector<Term> *terms : {&state.terms, &state.qubits}) {
      for (Term &term : *terms) {
        if (!term.wires.has(cnot.target))
          continue;
        term.wires = term.wires.toggled(cnot.control);
        term.cost = cost(term.wires);
      }
    }
    if (isShallow)
      state.times[cnot.control] = state.times[cnot.target] = startOf(state, cnot) + 1;
    const bool didFinish =
        std::erase_if(state.terms, [](const Term &term) { return term.cost == 0; }) > 0;
    state.stale = didFinish ? 0 : state.stale + 1;
    cost.work += 100 + 5 * (state.terms.size() + state.qubits.size());
  }

  std::optional<std::vector<Cnot>> beam(const Taste &taste, size_t width, uint64_t workLimit,
                                        size_t stepLimit, uint64_t salt) {
    // A spanning tree over some wires is at most twice as long as one over all.
    std::vector<float> weights(4 * topology.size());
    std::vector<float> homing(weights.size());
    for (size_t cost = 0; cost < weights.size(); ++cost) {
      weights[cost] = static_cast<float>(std::pow(cost, taste.exponent));
      homing[cost] = static_cast<float>(taste.homing) * weights[cost];
    }
    std::vector<State> states{start};
    for (uint32_t wire = 0; wire < topology.size() && !isOpen; ++wire)
      states[0].qubits.push_back({Set().toggled(wire), 0});
    std::vector<State> next;
    std::vector<Step> steps;
    std::vector<Child> children;
    std::unordered_set<uint64_t> seen;
    for (size_t depth = 0; depth < stepLimit && cost.work < workLimit; ++depth) {
      Polling::poll();
      children.clear();
      for (uint32_t parent = 0; parent < states.size(); ++parent) {
        Polling::poll();
        const State &state = states[parent];
        const size_t first = children.size();
        const double meanTime =
            std::reduce(state.times.begin(), state.times.end(), 0.0) / topology.size();
        for (const Cnot cnot :
             state.stale < taste.patience ? everyCnot : helpfulCnots(state, taste.moves))
          children.push_back(
              {state.weight + static_cast<float>(
                                  isShallow ? taste.haste * (startOf(state, cnot) - meanTime) : 0),
               parent, cnot});
        weigh(std::span(children).subspan(first), state.terms, weights);
        weigh(std::span(children).subspan(first), state.qubits, homing);
      }
      const auto kept =
          children.begin() + static_cast<ptrdiff_t>(std::min(children.size(), 4 * width));
      std::ranges::partial_sort(children, kept, {}, &Child::weight);

      seen.clear();
      size_t count = 0;
      for (auto child = children.begin(); child != kept && count < width; ++child) {
        const State &parent = states[child->parent];
        const uint64_t mixed =
            (salt ^ (child->cnot.control << 16 | child->cnot.target)) * 0x9E3779B97F4A7C15;
        const uint64_t fingerprint =
            parent.fingerprint + (mixed ^ mixed >> 29) * 0xBF58476D1CE4E5B9;
        if (!seen.insert(fingerprint ^ std::lround(64 * child->weight)).second)
          continue;
        next.resize(std::max(next.size(), ++count));
        State &state = next[count - 1] = parent;
        apply(state, child->cnot);
        steps.push_back({child->cnot, std::exchange(state.lastStep, steps.size())});
        state.weight = child->weight;
        state.fingerprint = fingerprint;
        if (state.terms.empty())
          return finish(steps);
      }
      next.resize(count);
      std::swap(states, next);
    }
    return std::nullopt;
  }

  /// The network that ends with the last step.
  std::vector<Cnot> finish(const std::vector<Step> &steps) {
    std::vector<Cnot> cnots;
    for (size_t step = steps.size() - 1; step != SIZE_MAX; step = steps[step].previous)
      cnots.push_back(steps[step].cnot);
    std::ranges::reverse(cnots);
    if (!isOpen)
      Restorer<Words>(topology, cost, cnots).run();
    return cnots;
  }

  const Topology &topology;
  GatheringCost<Words> cost;
  bool isOpen;
  bool isShallow;
  State start;
  std::vector<Cnot> everyCnot; ///< Ascending by target.
  std::vector<Cnot> helpful;
  std::vector<Term> affected;
};

} // namespace

std::optional<Network> searchParities(const ParityProblem &problem, const Placement &placement,
                                      bool isShallow, uint64_t work, RandomStream &random) {
  std::set<uint32_t> used;
  for (const Support &term : problem.terms)
    for (const uint32_t qubit : term)
      used.insert(placement[qubit]);
  const std::vector<uint32_t> wires = problem.topology.connect({used.begin(), used.end()});
  if (wires.size() > 256 || 5 * problem.terms.size() * problem.terms.size() > work)
    return std::nullopt;
  const Topology region = problem.topology.restrictedTo(wires);
  std::vector<std::vector<uint32_t>> terms;
  for (const Support &term : problem.terms) {
    terms.emplace_back();
    for (const uint32_t qubit : term)
      terms.back().push_back(std::ranges::lower_bound(wires, placement[qubit]) - wires.begin());
  }
  const auto found =
      wires.size() <= 64    ? Search<1>(region, terms, problem.isOpen, isShallow).run(work, random)
      : wires.size() <= 128 ? Search<2>(region, terms, problem.isOpen, isShallow).run(work, random)
                            : Search<4>(region, terms, problem.isOpen, isShallow).run(work, random);
  if (!found)
    return std::nullopt;
  Network network{placement};
  for (const auto [control, target] : *found)
    network.add(wires[control], wires[target]);
  return network;
}

} // namespace qopt::synthesis

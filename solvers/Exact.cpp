#include "solvers/Exact.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <boost/pending/disjoint_sets.hpp>

#include <cmath>

namespace qopt {
namespace {

/// Each spin doubles the time of enumeration, and this many have 69 billion states.
constexpr uint32_t mostEnumerated = 36;
/// Each unit of width doubles the tables, for which 2 GiB or more is required at this width.
constexpr unsigned widestEliminated = 26;

struct Part {
  std::vector<uint32_t> qubits;
  SpinCost cost;
};

std::vector<Part> connectedParts(const Hamiltonian &cost) {
  const std::span<const PauliString> strings = cost.strings->strings();
  boost::disjoint_sets_with_storage<> sets(cost.size);
  for (size_t term = 0; term < strings.size(); ++term)
    for (size_t place = 1; cost.coefficients[term] != 0 && place < strings[term].size(); ++place)
      sets.union_set(size_t{qubitOf(strings[term][0])}, size_t{qubitOf(strings[term][place])});
  std::vector<Part> parts;
  std::vector<uint32_t> partOfRoot(cost.size, UINT32_MAX);
  std::vector<uint32_t> places(cost.size);
  for (size_t qubit = 0; qubit < cost.size; ++qubit) {
    uint32_t &part = partOfRoot[sets.find_set(qubit)];
    if (part == UINT32_MAX) {
      part = parts.size();
      parts.emplace_back();
    }
    places[qubit] = parts[part].cost.size++;
    parts[part].qubits.push_back(qubit);
  }
  for (size_t index = 0; index < strings.size(); ++index) {
    Polling::pollAt(index);
    Term term{strings[index], cost.coefficients[index]};
    for (uint32_t &factor : term.factors)
      factor = places[qubitOf(factor)];
    if (term.coefficient != 0)
      parts[partOfRoot[sets.find_set(size_t{qubitOf(strings[index][0])})]].cost.terms.push_back(
          std::move(term));
  }
  return parts;
}

/// Nothing where enumeration is the way.
std::optional<EliminationOrder> planFor(const SpinCost &cost, const Memory &memory) {
  // Enumeration works on whole blocks of states, so it needs more spins than a block covers.
  constexpr uint32_t fewestEnumerated = 13;
  const bool isEnumerable = cost.size >= fewestEnumerated && cost.size <= mostEnumerated;
  std::optional<EliminationOrder> order = findOrder(cost, widestEliminated);
  if (isEnumerable && (!order || order->work > std::ldexp(0.25, static_cast<int>(cost.size))))
    return std::nullopt;
  if (!order)
    throw Error("this is too large to solve exactly: " + countOf(cost.size, "qubit") +
                    " are connected, more than the " + std::to_string(mostEnumerated) +
                    " that can be enumerated, and no elimination order keeps within a width of " +
                    std::to_string(widestEliminated),
                "use anneal or tabu");
  memory.require(std::ldexp(32, static_cast<int>(order->width)) +
                     order->work / 16 / (order->width + 2),
                 "an elimination of width " + std::to_string(order->width), "use anneal or tabu");
  return order;
}

} // namespace

Samples groundState(const Hamiltonian &cost, const Memory &memory, SearchContext context) {
  cost.requireDiagonal("an exact search");
  const std::vector<Part> parts = connectedParts(cost);
  std::vector<std::optional<EliminationOrder>> orders;
  orders.reserve(parts.size());
  for (const Part &part : parts)
    orders.push_back(planFor(part.cost, memory));
  Samples ground(cost.size, 1);
  for (size_t index = 0; index < parts.size(); ++index) {
    const Part &part = parts[index];
    const std::optional<EliminationOrder> &order = orders[index];
    const std::vector<bool> bits =
        order ? eliminate(part.cost, *order, context) : enumerate(part.cost, context);
    for (size_t spin = 0; spin < bits.size(); ++spin)
      ground.write(0, part.qubits[spin], bits[spin]);
  }
  return ground;
}

} // namespace qopt

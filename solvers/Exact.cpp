#include "solvers/Exact.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// Each spin doubles the time of enumeration, and this many have 69 billion states.
constexpr uint32_t mostEnumerated = 36;
/// Each unit of width doubles the tables, for which 2 GiB or more is required at this width.
constexpr unsigned widestEliminated = 26;

/// Enumeration works on whole blocks of states, so it needs more spins than a block covers.
constexpr uint32_t fewestEnumerated = 13;

bool isEnumerable(const SpinCost &cost) {
  return cost.size >= fewestEnumerated && cost.size <= mostEnumerated;
}

/// In the units of an elimination order's work.
double workToEnumerate(const SpinCost &cost) {
  return std::ldexp(0.25, static_cast<int>(cost.size));
}

std::optional<EliminationOrder> orderUnlessEnumerated(const SpinCost &cost, bool isThorough) {
  std::optional<EliminationOrder> order = findOrder(cost, widestEliminated, isThorough);
  return order && isEnumerable(cost) && order->work > workToEnumerate(cost) ? std::nullopt : order;
}

double bytesOf(const EliminationOrder &order) {
  return std::ldexp(32, static_cast<int>(order.width)) + order.work / 16 / (order.width + 2);
}

} // namespace

ExactPlan::ExactPlan(const Hamiltonian &cost) : size(cost.size) {
  cost.requireDiagonal("an exact search");
  const std::span<const PauliString> strings = cost.strings->strings();
  boost::disjoint_sets_with_storage<> sets(cost.size);
  for (size_t term = 0; term < strings.size(); ++term)
    for (size_t place = 1; cost.coefficients[term] != 0 && place < strings[term].size(); ++place)
      sets.union_set(size_t{qubitOf(strings[term][0])}, size_t{qubitOf(strings[term][place])});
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
}

ExactPlan::ExactPlan(const Hamiltonian &cost, const Memory &memory) : ExactPlan(cost) {
  for (Part &part : parts) {
    part.order = orderUnlessEnumerated(part.cost, true);
    if (part.order)
      memory.require(bytesOf(*part.order),
                     "an elimination of width " + std::to_string(part.order->width),
                     "use anneal or tabu");
    else if (!isEnumerable(part.cost))
      throw Error("this is too large to solve exactly: " + countOf(part.cost.size, "qubit") +
                      " are connected, more than the " + std::to_string(mostEnumerated) +
                      " that can be enumerated, and no elimination order keeps within a width of " +
                      std::to_string(widestEliminated),
                  "use anneal or tabu");
  }
}

std::optional<ExactPlan> ExactPlan::within(const Hamiltonian &cost, double work, double bytes) {
  constexpr double nanosecondsPerUnit = 1;
  ExactPlan plan(cost);
  for (Part &part : plan.parts) {
    part.order = orderUnlessEnumerated(part.cost, false);
    if (part.order ? bytesOf(*part.order) > bytes : !isEnumerable(part.cost))
      return std::nullopt;
    work -= nanosecondsPerUnit * (part.order ? part.order->work : workToEnumerate(part.cost));
    if (work < 0)
      return std::nullopt;
  }
  return plan;
}

Samples ExactPlan::solve(SearchContext context) const {
  Samples ground(size, 1);
  for (const Part &part : parts) {
    const std::vector<bool> bits =
        part.order ? eliminate(part.cost, *part.order, context) : enumerate(part.cost, context);
    for (size_t spin = 0; spin < bits.size(); ++spin)
      ground.write(0, part.qubits[spin], bits[spin]);
  }
  return ground;
}

std::string_view ExactPlan::name() const {
  return std::ranges::all_of(parts, [](const Part &part) { return part.order.has_value(); })
             ? "elimination"
             : "enumeration";
}

Samples groundState(const Hamiltonian &cost, const Memory &memory, SearchContext context) {
  return ExactPlan(cost, memory).solve(std::move(context));
}

} // namespace qopt

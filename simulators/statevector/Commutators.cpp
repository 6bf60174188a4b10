#include "simulators/statevector/Commutators.h"

#include "simulators/statevector/MemoryPassRunner.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace qopt::statevector {
namespace {

/// With fewer, a pass for each is cheaper than tabulating the cost.
constexpr size_t fewestFields = 4;
constexpr size_t mostPlans = 4;
/// The rounding errors of the factors grow along a chain of up to 64 qubits.
constexpr double factorTolerance = 3e-14;
/// How far a field times a cost term may exceed all terms, before digits cancel.
constexpr double mostGrowth = 16;

/// i [X_j, Z_T] is 2 Y_j times the other Z of T. So its coefficient is 2 field(j) cost(T).
struct Product {
  unsigned qubit;
  uint64_t support;
  double half;
};

std::optional<std::vector<Product>> productsOf(const Hamiltonian &observable) {
  std::vector<Product> products;
  for (size_t term = 0; term < observable.coefficients.size(); ++term) {
    const auto [x, z] = masksOf((*observable.strings)[term]);
    if (x == 0 || observable.coefficients[term] == 0)
      continue;
    if (!std::has_single_bit(x) || (x & z) == 0)
      return std::nullopt;
    products.push_back(
        {static_cast<unsigned>(std::countr_zero(x)), z, observable.coefficients[term] / 2});
  }
  return products;
}

} // namespace

std::optional<Commutator> asCommutator(const Hamiltonian &observable) {
  const std::optional<std::vector<Product>> products = productsOf(observable);
  if (!products)
    return std::nullopt;

  // Each connected set of qubits begins with a field of 1. The others follow through shared terms.
  std::vector<double> fields(observable.size);
  std::unordered_map<uint64_t, double> costs;
  uint64_t flipped = 0;
  for (std::vector<Product> open = *products; !open.empty();) {
    const size_t settled = std::erase_if(open, [&](const Product &product) {
      if (flipped >> product.qubit & 1) {
        costs.try_emplace(product.support, product.half / fields[product.qubit]);
      } else if (const auto cost = costs.find(product.support); cost != costs.end()) {
        fields[product.qubit] = product.half / cost->second;
        flipped |= uint64_t{1} << product.qubit;
      }
      return (flipped >> product.qubit & 1) != 0;
    });
    if (settled == 0) {
      fields[open.front().qubit] = 1;
      flipped |= uint64_t{1} << open.front().qubit;
    }
  }

  double largestProduct = 0;
  double largestField = 0;
  for (const auto &[qubit, support, half] : *products) {
    if (!(std::abs(fields[qubit] * costs[support] - half) <= factorTolerance * std::abs(half)))
      return std::nullopt;
    largestProduct = std::max(largestProduct, std::abs(half));
    largestField = std::max(largestField, std::abs(fields[qubit]));
  }
  size_t implied = 0;
  TermSum cost;
  for (const auto &[support, weight] : costs) {
    if (largestField * std::abs(weight) > mostGrowth * largestProduct)
      return std::nullopt;
    implied += std::popcount(support & flipped);
    PauliString string;
    for (uint64_t rest = support; rest != 0; rest &= rest - 1)
      string.push_back(pauliFactor(Pauli::Z, std::countr_zero(rest)));
    cost.add({string, weight});
  }
  if (implied != products->size())
    return std::nullopt;
  return Commutator{std::move(fields), {cost, observable.size}};
}

CommutatorMeans::Plan *CommutatorMeans::planFor(const Hamiltonian &observable, const Layout &layout,
                                                const Engine &engine) {
  const auto known = std::ranges::find_if(plans, [&](const Plan &plan) {
    return plan.observable == observable && plan.layout == layout;
  });
  if (known != plans.end()) {
    plans.splice(plans.begin(), plans, known);
    return &plans.front();
  }
  std::optional<Commutator> commutator = asCommutator(observable);
  if (!commutator)
    return nullptr;
  std::vector<Operation> flips;
  for (unsigned qubit = 0; qubit < commutator->fields.size(); ++qubit)
    if (const double field = commutator->fields[qubit]; field != 0)
      flips.push_back({Operation::Role::Term, {.x = uint64_t{1} << qubit}, 0, qubit, field});
  if (flips.size() < fewestFields)
    return nullptr;
  std::vector<uint32_t> order(flips.size());
  std::iota(order.begin(), order.end(), 0);
  Blocking blocking = engine.blocking(layout);
  blocking.onlyReads = true;
  std::vector<MemoryPass> memoryPasses = schedule(flips, order, layout, blocking);
  // A mixer has just ended on its last tiles, which are still in their threads' caches.
  std::ranges::reverse(memoryPasses);
  order.clear();
  for (const MemoryPass &memoryPass : memoryPasses)
    for (const Stage &stage : memoryPass.stages)
      for (const Pass &pass : stage.passes)
        order.insert(order.end(), pass.operations.begin(), pass.operations.end());
  memoryPasses = schedule(flips, order, layout, blocking);
  if (plans.size() == mostPlans)
    plans.pop_back();
  plans.push_front(
      {observable, layout, std::move(commutator->cost), std::move(flips), std::move(memoryPasses)});
  return &plans.front();
}

std::optional<double> CommutatorMeans::of(const Hamiltonian &observable, Amplitudes &state,
                                          Engine &engine) {
  const Layout &layout = state.layout;
  if (layout.isReal || layout.ranks() > 1 || observable.strings->isDiagonal() ||
      !engine.memory.fits(2 * layout.bytes()))
    return std::nullopt;
  Plan *plan = planFor(observable, layout, engine);
  if (!plan)
    return std::nullopt;
  std::shared_ptr<const Diagonal> cost = plan->table.lock();
  if (!cost)
    plan->table = cost = engine.diagonals.get(layout, plan->cost.strings, plan->cost.coefficients);
  double mean = 0;
  for (const MemoryPass &memoryPass : plan->memoryPasses) {
    MemoryPassRunner runner(engine, memoryPass, state);
    for (const Stage &stage : memoryPass.stages) {
      runner.enter(stage);
      for (const Pass &pass : stage.passes)
        runner.measureCommutator(pass, plan->flips, *cost, &mean);
    }
    runner.run();
  }
  return mean;
}

} // namespace qopt::statevector

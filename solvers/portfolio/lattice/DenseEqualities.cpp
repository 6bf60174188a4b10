#include "solvers/portfolio/lattice/DenseEqualities.h"

#include "solvers/portfolio/lattice/Lattice.h"

#include <algorithm>
#include <cmath>

namespace qopt::portfolio {

std::optional<DenseEqualities> DenseEqualities::recognise(const Model &model) {
  if (model.constraints.empty())
    return ofSquares(model);
  if (model.objective.degree() > 1)
    return std::nullopt;
  std::vector<double> prices(model.variables.size());
  for (const Term &term : model.objective.terms())
    if (!term.factors.empty())
      prices[variableOf(term.factors[0])] = model.asMinimum(term.coefficient);
  DenseEqualities system;
  for (uint32_t index = 0; index < prices.size(); ++index) {
    const Variable &variable = model.variables[index];
    const bool isFree = prices[index] == 0 && variable.lower < variable.upper;
    if (variable.kind == VariableKind::Spin ||
        (isFree && (variable.lower != 0 || variable.upper != 1)))
      return std::nullopt;
    system.held.push_back(prices[index] < 0 ? variable.upper : variable.lower);
    if (isFree)
      system.bits.push_back(index);
  }
  const size_t size = system.bits.size();
  if (size < fewestBits || size > mostBits || 3 * model.constraints.size() > size)
    return std::nullopt;

  size_t weighty = 0;
  for (const Constraint &row : model.constraints) {
    if (row.relation != Relation::Equal || row.difference.degree() > 1)
      return std::nullopt;
    std::vector<double> &normal = system.normals.emplace_back(size + 1);
    normal[size] = 2 * evaluate(row.difference, system.held);
    for (const auto &[factors, coefficient] : row.difference.terms()) {
      if (coefficient != std::round(coefficient) || std::abs(coefficient) > largestCoefficient)
        return std::nullopt;
      const auto bit = factors.empty() ? system.bits.end()
                                       : std::ranges::find(system.bits, variableOf(factors[0]));
      if (bit == system.bits.end())
        continue;
      normal[bit - system.bits.begin()] = coefficient;
      normal[size] += coefficient;
      weighty += std::abs(coefficient) > 1;
    }
  }
  return 3 * weighty > size * model.constraints.size() ? std::optional(system) : std::nullopt;
}

std::optional<std::vector<int64_t>> DenseEqualities::pointOf(std::span<const double> signs) const {
  if (!std::ranges::all_of(signs, [](double sign) { return std::abs(sign) == 1; }))
    return std::nullopt;
  std::vector<int64_t> point = held;
  for (size_t place = 0; place < bits.size(); ++place)
    point[bits[place]] = signs[place] == signs.back();
  return point;
}

std::optional<std::vector<int64_t>>
DenseEqualities::search(uint64_t seed, const std::function<bool()> &isDue) const {
  // The vectors whose entries are all even or all odd.
  const size_t size = bits.size() + 1;
  std::vector<Lattice::Vector> basis(size, Lattice::Vector(size));
  for (size_t place = 0; place + 1 < size; ++place)
    basis[place][place] = 2;
  std::ranges::fill(basis.back(), 1);
  Lattice lattice(std::move(basis), isDue);
  for (const std::vector<double> &normal : normals)
    if (!lattice.restrictTo(normal))
      return std::nullopt;

  // Many hard-pruned searches of random bases beat one thorough search (Gama, Nguyen and Regev,
  // 2010). The pruning eases for as long as a search costs less than the reduction before it.
  const auto rank = static_cast<double>(lattice.rank());
  const auto balancedNodes = static_cast<uint64_t>(std::pow(rank, 4));
  const auto norm = static_cast<double>(size);
  QuickRandom random(seed);
  std::optional<std::vector<int64_t>> found;
  for (double ease = 0; ease < 1 && !found && !isDue(); lattice.scramble(random)) {
    for (const size_t blockSize : {2, 10, 16, 20, 20, 22, 24})
      lattice.reduceBlocks(std::min(blockSize, lattice.rank() / 2 + 2));
    std::vector<double> limits(lattice.rank());
    for (size_t depth = 0; depth < limits.size(); ++depth)
      limits[depth] = (norm + 0.5) * std::min(1.0, static_cast<double>(depth + 1) / rank + ease);
    const uint64_t nodes = lattice.enumerate(limits, 8 * balancedNodes,
                                             [&](std::span<const double> multiples, double length) {
                                               if (length > norm - 0.5)
                                                 found = pointOf(lattice.combination(multiples));
                                               return !found;
                                             });
    ease = nodes < balancedNodes ? ease + 0.03 : std::max(0.0, ease - 0.03);
  }
  return found;
}

} // namespace qopt::portfolio

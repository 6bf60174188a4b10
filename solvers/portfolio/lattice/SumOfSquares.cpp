#include "solvers/portfolio/lattice/DenseEqualities.h"

#include <algorithm>
#include <cmath>

// A QUBO that is |Ax - b|^2 has the Hessian 2 A'A, whose rank is the number of equalities. Since
// x^2 = x, the diagonal is mixed up with the linear terms, but the low rank fixes what it was.

namespace qopt::portfolio {
namespace {

using Matrix = std::vector<std::vector<double>>;

/// Fills in the diagonal at every third index from `own`, by elimination in the block of the other
/// two thirds, which has no diagonal entry. Returns the pivots' rows, or nothing if the rank is
/// high.
std::optional<std::vector<size_t>> completeThird(Matrix &hessian, size_t own, double negligible) {
  const size_t size = hessian.size();
  Matrix rest = hessian;
  std::vector<size_t> pivots;
  while (4 * pivots.size() <= size) {
    size_t row = (own + 1) % 3;
    size_t column = (own + 2) % 3;
    for (size_t i = (own + 1) % 3; i < size; i += 3)
      for (size_t j = (own + 2) % 3; j < size; j += 3)
        if (std::abs(rest[i][j]) > std::abs(rest[row][column]))
          std::tie(row, column) = std::pair(i, j);
    if (std::abs(rest[row][column]) <= negligible) {
      for (size_t i = own; i < size; i += 3) {
        for (size_t j = own; j < i; j += 3)
          if (std::abs(rest[i][j]) > negligible)
            return std::nullopt;
        hessian[i][i] = std::round(-rest[i][i]);
      }
      return pivots;
    }
    pivots.push_back(row);
    const std::vector<double> pivotRow = rest[row];
    for (std::vector<double> &other : rest) {
      const double multiple = other[column] / pivotRow[column];
      for (size_t j = 0; j < size; ++j)
        other[j] -= multiple * pivotRow[j];
    }
  }
  return std::nullopt;
}

} // namespace

std::optional<DenseEqualities> DenseEqualities::ofSquares(const Model &model) {
  const size_t size = model.variables.size();
  if (size < fewestBits || size > mostBits || model.objective.degree() != 2 ||
      4 * model.objective.terms().size() < size * size ||
      !std::ranges::all_of(model.variables,
                           [](const Variable &each) { return each.kind == VariableKind::Binary; }))
    return std::nullopt;
  Matrix hessian(size, std::vector<double>(size));
  std::vector<double> linear(size);
  double largest = 0;
  for (const auto &[factors, coefficient] : model.objective.terms()) {
    if (coefficient != std::round(coefficient) || std::abs(coefficient) > largestCoefficient)
      return std::nullopt;
    if (factors.size() == 1)
      linear[variableOf(factors[0])] = model.asMinimum(coefficient);
    if (factors.size() != 2)
      continue;
    const uint32_t first = variableOf(factors[0]);
    const uint32_t second = variableOf(factors[1]);
    hessian[first][second] = hessian[second][first] = model.asMinimum(coefficient);
    largest = std::max(largest, std::abs(coefficient));
  }
  std::optional<std::vector<size_t>> pivots;
  for (size_t third = 0; third < 3; ++third)
    if (pivots = completeThird(hessian, third, 1e-9 * largest); !pivots || pivots->empty())
      return std::nullopt;

  // The gradient vanishes where the equalities hold, and these rows of it imply the others.
  DenseEqualities system;
  system.held.resize(size);
  for (uint32_t bit = 0; bit < size; ++bit)
    system.bits.push_back(bit);
  for (const size_t row : *pivots) {
    double last = 2 * linear[row] - hessian[row][row];
    for (const double entry : hessian[row])
      last += entry;
    system.normals.emplace_back(hessian[row]).push_back(last);
  }
  return system;
}

} // namespace qopt::portfolio

#include "simulators/network/BondCut.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt::network {
namespace {

/// R with as few rows as the rank, such that adjoint(R) * R is the positive semidefinite matrix.
/// This is Cholesky's method with pivoting, which Eigen does not offer.
Matrix rootOf(const Matrix &matrix) {
  constexpr double roundingShare = 1e-15;
  const size_t size = matrix.rows;
  std::vector<double> rest(size);
  for (size_t index = 0; index < size; ++index)
    rest[index] = matrix(index, index).real();
  const double noise = roundingShare * std::reduce(rest.begin(), rest.end());
  Matrix columns(size, size);
  size_t rank = 0;
  for (; rank < size; ++rank) {
    const size_t pivot = std::ranges::max_element(rest) - rest.begin();
    if (rank > 0 && rest[pivot] <= noise)
      break;
    Tensor factors(rank);
    for (size_t earlier = 0; earlier < rank; ++earlier)
      factors[earlier] = std::conj(columns(pivot, earlier));
    Complex *column = &columns(0, rank);
    for (size_t earlier = 0; earlier < rank; ++earlier) {
      const Complex factor = factors[earlier];
      for (size_t row = 0; row < size; ++row) {
        const Complex value = columns(row, earlier);
        column[row] += Complex(value.real() * factor.real() - value.imag() * factor.imag(),
                               value.real() * factor.imag() + value.imag() * factor.real());
      }
    }
    const double scale = 1 / std::sqrt(rest[pivot]);
    for (size_t row = 0; row < size; ++row) {
      column[row] = rest[row] < 0 ? 0 : scale * (matrix(row, pivot) - column[row]);
      rest[row] -= std::norm(column[row]);
    }
    rest[pivot] = -1;
  }
  columns.values.resize(size * (columns.columns = rank));
  return columns.adjoint();
}

} // namespace

BondCut::BondCut(const Matrix &fromLeft, const Matrix &fromRight, double threshold, size_t cap) {
  // Lighter directions are rounding noise, which the division by their weight would blow up.
  constexpr double leastShare = 1e-15;
  const Matrix root = rootOf(fromLeft);
  const Matrix half = transposed(fromRight).timesAdjoint(root);
  Matrix basis;
  weights = (root * half).eigenvalues(&basis);
  rightVectors = half * basis;
  leftVectors = basis.adjoint() * root;

  const double total = std::reduce(weights.begin(), weights.end());
  size_t kept = weights.size();
  double lost = 0;
  for (; kept > 1; --kept) {
    const double weight = weights[kept - 1] > leastShare * total ? weights[kept - 1] : 0;
    if (kept <= cap && lost + weight > threshold * total)
      break;
    lost += weight;
  }
  lostShare = lost / total;

  left = right = Matrix(fromLeft.rows, kept);
  message = Matrix(kept, kept);
  for (size_t column = 0; column < kept; ++column) {
    const double value = std::sqrt(weights[column] / (total - lost));
    message(column, column) = value;
    for (size_t row = 0; row < left.rows; ++row) {
      left(row, column) = std::sqrt(value) / weights[column] * rightVectors(row, column);
      right(row, column) = std::sqrt(value / weights[column]) * leftVectors(column, row);
    }
  }
}

void BondCut::addAdjoints(const Matrix &fromLeft, const Matrix &fromRight,
                          const Matrix &leftAdjoint, const Matrix &rightAdjoint,
                          Tensor &fromLeftAdjoint, Tensor &fromRightAdjoint) const {
  // First-order perturbation theory for the kept eigenvectors of C = transpose(fromRight) fromLeft.
  // Nothing later depends on the basis among them, so only their mixing with the dropped ones
  // counts.
  const size_t kept = left.columns;
  Matrix rows = leftAdjoint.adjoint();
  Matrix columns = conjugated(rightAdjoint);
  // The lightest kept vectors are orthogonal to a few digits only, so they are taken out
  // repeatedly.
  constexpr int passes = 3;
  Matrix rowParts;
  Matrix columnParts;
  for (int pass = 0; pass < passes; ++pass) {
    if (pass > 0) {
      addTo(rows.values, (rowParts * leftVectors).values);
      addTo(columns.values, (rightVectors * columnParts).values);
    }
    rowParts = rows * rightVectors;
    columnParts = leftVectors * columns;
    for (size_t own = 0; own < kept; ++own) {
      for (size_t other = 0; other < weights.size(); ++other) {
        // This keeps the derivative finite where the cut falls between two equal weights.
        constexpr double broadening = 1e-6;
        const double gap = weights[own] - weights[other];
        const double factor = other < kept ? -1 / weights[other]
                              : pass + 1 < passes
                                  ? 0
                                  : gap / (gap * gap + std::pow(broadening * weights[own], 2));
        rowParts(own, other) *= factor;
        columnParts(other, own) *= factor;
      }
    }
  }
  addTo(rows.values, (rowParts * leftVectors).values);
  addTo(columns.values, (rightVectors * columnParts).values);
  for (size_t own = 0; own < kept; ++own) {
    for (size_t index = 0; index < left.rows; ++index) {
      rows(own, index) /= weights[own];
      columns(index, own) /= weights[own];
    }
  }
  Matrix byProduct = left * rows;
  addTo(byProduct.values, (columns * transposed(right)).values);
  byProduct = byProduct.adjoint();
  addTo(fromLeftAdjoint, (conjugated(fromRight) * byProduct).values);
  addTo(fromRightAdjoint, transposed(byProduct.timesAdjoint(fromLeft)).values);
}

} // namespace qopt::network

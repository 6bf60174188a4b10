#pragma once

#include "simulators/linear/Product.h"

#include <span>
#include <vector>

namespace qopt::linear {

/// Column-major, of doubles or complex numbers. Eigen is kept to the one source file.
template <typename Number>
struct Matrix {
  explicit Matrix(size_t rows = 0, size_t columns = 0)
      : rows(rows), columns(columns), values(rows * columns) {}
  static Matrix identity(size_t size);

  Number &operator()(size_t row, size_t column) { return values[column * rows + row]; }
  Number operator()(size_t row, size_t column) const { return values[column * rows + row]; }

  /// The same numbers, in that many rows.
  Matrix &reshape(size_t newRows) {
    columns = values.size() / (rows = newRows);
    return *this;
  }

  Matrix adjoint() const;
  /// `other` is read with as many rows as this has columns.
  Matrix operator*(const Matrix &other) const;
  /// This times the adjoint of `other`, which is read with as many columns as this has.
  Matrix timesAdjoint(const Matrix &other) const;
  void normalise();

  /// Q with orthonormal columns and R, whose product is this.
  std::pair<Matrix, Matrix> factorised() const;
  /// Of a Hermitian matrix, descending and not below 0. `vectors` gets them as columns.
  std::vector<double> eigenvalues(Matrix *vectors = nullptr) const;

  size_t rows;
  size_t columns;
  std::vector<Number> values;
};

/// In bits, of squared Schmidt values.
double entropyOf(std::span<const double> weights);

} // namespace qopt::linear

#include "simulators/linear/Product.h"

#include "core/Polling.h"
#include "core/Vectorised.h"

#include <algorithm>
#include <array>
#include <cstring>
#include <vector>

namespace qopt::linear {
namespace {

constexpr size_t lanes = 8;
/// Each load serves this many columns, whose sums must be few enough to stay in registers.
constexpr size_t blockColumns = 6;
using Lanes = double __attribute__((vector_size(lanes * sizeof(double))));

/// The last block of rows overlaps the one before, and that of columns repeats its last column.
QOPT_VECTORISED void multiplyInBlocks(const double *left, Strided<double> right, double *result,
                                      size_t rows, size_t inner, size_t columns) {
  for (size_t top = 0; top < rows; top += lanes) {
    const size_t row = std::min(top, rows - lanes);
    for (size_t first = 0; first < columns; first += blockColumns) {
      std::array<const double *, blockColumns> factors{};
      for (size_t column = 0; column < blockColumns; ++column)
        factors[column] = right.data + std::min(first + column, columns - 1) * right.columnStride;
      std::array<Lanes, blockColumns> sums{};
      for (size_t index = 0; index < inner; ++index) {
        Lanes values;
        std::memcpy(&values, left + index * rows + row, sizeof values);
#pragma GCC unroll 6
        for (size_t column = 0; column < blockColumns; ++column)
          sums[column] += values * factors[column][index * right.rowStride];
      }
#pragma GCC unroll 6
      for (size_t column = 0; column < blockColumns; ++column)
        std::memcpy(result + std::min(first + column, columns - 1) * rows + row, &sums[column],
                    sizeof(Lanes));
    }
  }
}

} // namespace

void multiply(const double *left, Strided<double> right, double *result, size_t rows, size_t inner,
              size_t columns) {
  if (rows >= lanes) {
    // A large product can be cancelled between slices, and a small one is not cut at all.
    constexpr size_t workPerPoll = 200'000'000;
    const size_t width = blockColumns * (1 + workPerPoll / (blockColumns * rows * inner + 1));
    for (size_t first = 0; first < columns; first += width) {
      if (first > 0)
        Polling::poll();
      multiplyInBlocks(
          left, {right.data + first * right.columnStride, right.rowStride, right.columnStride},
          result + first * rows, rows, inner, std::min(width, columns - first));
    }
    return;
  }
  for (size_t column = 0; column < columns; ++column) {
    for (size_t row = 0; row < rows; ++row) {
      double sum = 0;
      for (size_t index = 0; index < inner; ++index)
        sum += left[index * rows + row] *
               right.data[index * right.rowStride + column * right.columnStride];
      result[column * rows + row] = sum;
    }
  }
}

void multiply(const Complex *left, Strided<Complex> right, Complex *result, size_t rows,
              size_t inner, size_t columns) {
  // As reals, `left` has twice the rows. It is multiplied by each part of `right` in turn.
  std::vector<Complex> byImaginary(rows * columns);
  for (const size_t part : {0, 1})
    multiply(reinterpret_cast<const double *>(left),
             {reinterpret_cast<const double *>(right.data) + part, 2 * right.rowStride,
              2 * right.columnStride},
             reinterpret_cast<double *>(part == 0 ? result : byImaginary.data()), 2 * rows, inner,
             columns);
  for (size_t index = 0; index < byImaginary.size(); ++index)
    result[index] += Complex(-byImaginary[index].imag(), byImaginary[index].real());
}

} // namespace qopt::linear

#pragma once

#include <complex>

namespace qopt::linear {

using Complex = std::complex<double>;

/// Where a matrix keeps entry (row, column): at `row * rowStride + column * columnStride`.
template <typename Number>
struct Strided {
  const Number *data;
  size_t rowStride;
  size_t columnStride;
};

/// result = left * right. `left` and `result` are column-major. Eigen's product is compiled for one
/// vector width, and this for the host's.
void multiply(const double *left, Strided<double> right, double *result, size_t rows, size_t inner,
              size_t columns);
void multiply(const Complex *left, Strided<Complex> right, Complex *result, size_t rows,
              size_t inner, size_t columns);

} // namespace qopt::linear

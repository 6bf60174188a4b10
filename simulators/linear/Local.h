#pragma once

#include "core/Pauli.h"
#include "simulators/linear/Product.h"

#include <array>

namespace qopt::linear {

/// An operator on one qubit, row by row.
using Local = std::array<Complex, 4>;

inline constexpr Local identity{1, 0, 0, 1};

Local matrixOf(Pauli letter);
/// exp(-i (x X + y Y + z Z)).
Local exponential(double x, double y, double z);
Local scaled(Local matrix, Complex factor);
Local product(const Local &left, const Local &right);
Local adjointOf(const Local &matrix);

} // namespace qopt::linear

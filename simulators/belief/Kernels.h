#pragma once

#include "simulators/linear/Product.h"

// Loops over `count` complex numbers. None of them conjugates.

namespace qopt::belief {

using linear::Complex;

/// The Walsh-Hadamard transform, unnormalised, of a power of four of them. It may work in place.
void walsh(Complex *result, const Complex *values, size_t count);

void multiply(Complex *result, const Complex *left, const Complex *right, size_t count);
void addProduct(Complex *result, const Complex *left, const Complex *right, size_t count);
void scale(Complex *result, const Complex *values, Complex factor, size_t count);
void addScaled(Complex *result, const Complex *values, Complex factor, size_t count);
Complex dot(const Complex *left, const Complex *right, size_t count);

/// Follows the `count` entries of `message` with three more blocks of that size: the message times
/// `cosine`, plus and then minus `response` times i `sine`, and the message again.
void addLayer(Complex *message, const Complex *response, double cosine, double sine, size_t count);

} // namespace qopt::belief

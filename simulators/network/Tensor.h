#pragma once

#include "simulators/linear/Local.h"
#include "simulators/linear/Matrix.h"

// A tensor is a flat list of numbers, with its first index running fastest. A leg is named by its
// size and its stride, which is the product of the sizes before it.

namespace qopt::network {

using linear::Complex;
using Matrix = linear::Matrix<Complex>;
using Tensor = std::vector<Complex>;

/// result[..j..] = sum_i matrix(j, i) tensor[..i..].
Tensor onLeg(const Tensor &tensor, size_t stride, const Matrix &matrix);
/// The same for a matrix whose entries are real and on its diagonal.
void weighLeg(Tensor &tensor, size_t stride, const Matrix &diagonal);
/// result(i, j) = sum conj(bra[..i..]) ket[..j..], over all other legs.
Matrix overlap(const Tensor &bra, const Tensor &ket, size_t stride, size_t braSize, size_t ketSize);

Matrix transposed(const Matrix &matrix);
Matrix conjugated(Matrix matrix);
/// An empty `total` stands for zeros.
void addTo(Tensor &total, Tensor more);

} // namespace qopt::network

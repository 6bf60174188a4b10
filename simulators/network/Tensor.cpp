#include "simulators/network/Tensor.h"

#include <algorithm>

namespace qopt::network {
namespace {

/// From the order (inner, first, second) to (inner, second, first).
Tensor exchanged(const Tensor &tensor, size_t inner, size_t first, size_t second) {
  Tensor result(tensor.size());
  Complex *out = result.data();
  for (size_t outer = 0; outer < first; ++outer)
    for (size_t middle = 0; middle < second; ++middle)
      for (const Complex value : std::span(tensor).subspan((middle * first + outer) * inner, inner))
        *out++ = value;
  return result;
}

/// The numbers with the leg last. They are copied into `spare` only if it is not.
const Tensor &withLegLast(const Tensor &tensor, size_t stride, size_t size, Tensor &spare) {
  const size_t after = tensor.size() / (stride * size);
  return after == 1 || size == 1 ? tensor : spare = exchanged(tensor, stride, size, after);
}

} // namespace

Tensor onLeg(const Tensor &tensor, size_t stride, const Matrix &matrix) {
  const size_t rest = tensor.size() / matrix.columns;
  Tensor spare;
  Tensor result(rest * matrix.rows);
  linear::multiply(withLegLast(tensor, stride, matrix.columns, spare).data(),
                   {matrix.values.data(), matrix.rows, 1}, result.data(), rest, matrix.columns,
                   matrix.rows);
  return rest == stride ? result : exchanged(result, stride, rest / stride, matrix.rows);
}

void weighLeg(Tensor &tensor, size_t stride, const Matrix &diagonal) {
  for (Complex *next = tensor.data(); next < tensor.data() + tensor.size();) {
    for (size_t index = 0; index < diagonal.rows; ++index, next += stride) {
      const double weight = diagonal(index, index).real();
      for (Complex &value : std::span(next, stride))
        value *= weight;
    }
  }
}

Matrix overlap(const Tensor &bra, const Tensor &ket, size_t stride, size_t braSize,
               size_t ketSize) {
  const size_t rest = bra.size() / braSize;
  Tensor rows(bra.size());
  Complex *out = rows.data();
  for (size_t block = 0; block < bra.size(); block += stride * braSize)
    for (size_t inner = block; inner < block + stride; ++inner)
      for (size_t index = 0; index < braSize; ++index)
        *out++ = std::conj(bra[inner + index * stride]);
  Tensor spare;
  Matrix result(braSize, ketSize);
  linear::multiply(rows.data(), {withLegLast(ket, stride, ketSize, spare).data(), 1, rest},
                   result.values.data(), braSize, rest, ketSize);
  return result;
}

Matrix transposed(const Matrix &matrix) { return conjugated(matrix.adjoint()); }

Matrix conjugated(Matrix matrix) {
  for (Complex &value : matrix.values)
    value = std::conj(value);
  return matrix;
}

void addTo(Tensor &total, Tensor more) {
  if (total.empty())
    total = std::move(more);
  else if (!more.empty())
    std::ranges::transform(total, more, total.begin(), std::plus());
}

} // namespace qopt::network

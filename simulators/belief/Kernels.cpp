#include "simulators/belief/Kernels.h"

#include "core/Vectorised.h"

#include <cstring>

// The helpers are always inlined, so no vector crosses a call between code of different widths.
#pragma GCC diagnostic ignored "-Wpsabi"

namespace qopt::belief {
namespace {

constexpr size_t lanes = 4;
/// Four complex numbers, which are the values of one layer's ket and bra spins.
using Lanes [[gnu::aligned(8), gnu::may_alias]] =
    double __attribute__((vector_size(lanes * sizeof(Complex))));

[[gnu::always_inline]] inline Lanes &at(Complex *values) {
  return *reinterpret_cast<Lanes *>(values);
}
[[gnu::always_inline]] inline const Lanes &at(const Complex *values) {
  return *reinterpret_cast<const Lanes *>(values);
}

/// result += left * right.
[[gnu::always_inline]] inline void accumulate(Lanes &result, const Lanes &left,
                                              const Lanes &right) {
  constexpr Lanes signs{-1, 1, -1, 1, -1, 1, -1, 1};
  result += __builtin_shufflevector(left, left, 0, 0, 2, 2, 4, 4, 6, 6) * right +
            __builtin_shufflevector(left, left, 1, 1, 3, 3, 5, 5, 7, 7) * signs *
                __builtin_shufflevector(right, right, 1, 0, 3, 2, 5, 4, 7, 6);
}

/// Without the check for infinities that the standard's product has.
[[gnu::always_inline]] inline Complex times(Complex left, Complex right) {
  return {left.real() * right.real() - left.imag() * right.imag(),
          left.real() * right.imag() + left.imag() * right.real()};
}

template <bool Adds>
[[gnu::always_inline]] inline void products(Complex *result, const Complex *left, size_t leftStride,
                                            const Complex *right, size_t count) {
  if (count < lanes) {
    *result = (Adds ? *result : 0) + times(*left, *right);
    return;
  }
  for (size_t index = 0; index < count; index += lanes) {
    Lanes sum{};
    if (Adds)
      sum = at(result + index);
    accumulate(sum, at(left + index * leftStride), at(right + index));
    at(result + index) = sum;
  }
}

template <bool Adds>
[[gnu::always_inline]] inline void multiples(Complex *result, const Complex *values, Complex factor,
                                             size_t count) {
  const Complex factors[lanes]{factor, factor, factor, factor};
  products<Adds>(result, factors, 0, values, count);
}

[[gnu::always_inline]] inline void combineQuarters(Complex *values, size_t quarter) {
  for (Complex *first = values; first < values + quarter; first += lanes) {
    const Lanes lowSum = at(first) + at(first + quarter);
    const Lanes lowGap = at(first) - at(first + quarter);
    const Lanes highSum = at(first + 2 * quarter) + at(first + 3 * quarter);
    const Lanes highGap = at(first + 2 * quarter) - at(first + 3 * quarter);
    at(first) = lowSum + highSum;
    at(first + quarter) = lowGap + highGap;
    at(first + 2 * quarter) = lowSum - highSum;
    at(first + 3 * quarter) = lowGap - highGap;
  }
}

} // namespace

QOPT_VECTORISED void walsh(Complex *result, const Complex *values, size_t count) {
  if (count < lanes) {
    *result = *values;
    return;
  }
  constexpr Lanes firstSigns{1, 1, -1, -1, 1, 1, -1, -1};
  constexpr Lanes secondSigns{1, 1, 1, 1, -1, -1, -1, -1};
  for (size_t end = lanes; end <= count; end += lanes) {
    Lanes own = at(values + end - lanes);
    own = own * firstSigns + __builtin_shufflevector(own, own, 2, 3, 0, 1, 6, 7, 4, 5);
    at(result + end - lanes) =
        own * secondSigns + __builtin_shufflevector(own, own, 4, 5, 6, 7, 0, 1, 2, 3);
    // A block is combined as soon as its quarters are done, while they are still in the cache.
    for (size_t block = 4 * lanes; (end & (block - 1)) == 0; block *= 4)
      combineQuarters(result + end - block, block / 4);
  }
}

QOPT_VECTORISED void multiply(Complex *result, const Complex *left, const Complex *right,
                              size_t count) {
  products<false>(result, left, 1, right, count);
}

QOPT_VECTORISED void addProduct(Complex *result, const Complex *left, const Complex *right,
                                size_t count) {
  products<true>(result, left, 1, right, count);
}

QOPT_VECTORISED void scale(Complex *result, const Complex *values, Complex factor, size_t count) {
  multiples<false>(result, values, factor, count);
}

QOPT_VECTORISED void addScaled(Complex *result, const Complex *values, Complex factor,
                               size_t count) {
  multiples<true>(result, values, factor, count);
}

QOPT_VECTORISED Complex dot(const Complex *left, const Complex *right, size_t count) {
  if (count < lanes)
    return times(*left, *right);
  Lanes sum{};
  for (size_t index = 0; index < count; index += lanes)
    accumulate(sum, at(left + index), at(right + index));
  return {sum[0] + sum[2] + sum[4] + sum[6], sum[1] + sum[3] + sum[5] + sum[7]};
}

QOPT_VECTORISED void addLayer(Complex *message, const Complex *response, double cosine, double sine,
                              size_t count) {
  if (count < lanes) {
    const Complex turned = times({0, sine}, *response);
    message[1] = cosine * message[0] + turned;
    message[2] = cosine * message[0] - turned;
    message[3] = message[0];
    return;
  }
  const Lanes sines = sine * Lanes{-1, 1, -1, 1, -1, 1, -1, 1};
  for (size_t index = 0; index < count; index += lanes) {
    const Lanes own = at(message + index);
    const Lanes other = at(response + index);
    const Lanes turned = sines * __builtin_shufflevector(other, other, 1, 0, 3, 2, 5, 4, 7, 6);
    at(message + count + index) = cosine * own + turned;
    at(message + 2 * count + index) = cosine * own - turned;
    at(message + 3 * count + index) = own;
  }
}

} // namespace qopt::belief

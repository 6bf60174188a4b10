#pragma once

#include "simulators/Simulator.h"
#include "simulators/linear/Matrix.h"
#include "simulators/mps/Operations.h"

namespace qopt::mps {

/// A matrix product state. A tensor has a row for each value of its left bond, and column
/// `bit + 2 right`. The same numbers in twice the rows have a column for each value of the right
/// bond.
template <typename Number>
using Tensors = std::vector<Matrix<Number>>;

template <typename Number>
Number narrowed(Complex value) {
  if constexpr (std::is_same_v<Number, double>)
    return value.real();
  else
    return value;
}

/// Acts on the bit that has the given stride among the numbers.
template <typename Number>
void applyLocal(const Local &matrix, std::vector<Number> &values, size_t stride) {
  std::array<Number, 4> entries{};
  std::ranges::transform(matrix, entries.begin(), narrowed<Number>);
  for (size_t block = 0; block < values.size(); block += 2 * stride) {
    for (size_t index = block; index < block + stride; ++index) {
      const Number zero = values[index];
      const Number one = values[index + stride];
      values[index] = entries[0] * zero + entries[1] * one;
      values[index + stride] = entries[2] * zero + entries[3] * one;
    }
  }
}

/// The overlap of two states left of a site, carried over that site, on which `matrix` may act. It
/// holds the bra in its rows.
template <typename Number>
Matrix<Number> carried(const Matrix<Number> &bond, Matrix<Number> bra, const Matrix<Number> &ket,
                       const Local *matrix = nullptr) {
  Matrix<Number> product = bond * ket;
  if (matrix)
    applyLocal(*matrix, product.values, product.rows);
  return bra.reshape(2 * bra.rows).adjoint() * product;
}

/// On how many of the first sites two strings agree, short of the last site of `string`.
size_t sharedSites(const PauliString &string, const PauliString &previous);

struct Truncation {
  /// Adds the work of a product or a factorisation that passes `depth` times over `entries`.
  template <typename Number>
  void spend(size_t entries, size_t depth) {
    work += 500 + (std::is_same_v<Number, double> ? 0.5 : 2) * static_cast<double>(entries) *
                      static_cast<double>(depth);
    afterCut();
  }

  double threshold = 0;
  size_t cap = 1;
  std::function<void()> afterCut; ///< It follows other work too, and may throw to cancel.
  MpsQuality quality;
  double work = 0; ///< Roughly in nanoseconds.
};

/// Applies the operations. Before and after, each tensor's rows are orthonormal.
template <typename Number>
void evolve(Tensors<Number> &tensors, std::span<const Operation> operations,
            Truncation &truncation);

/// Cuts each bond of tensors whose columns are orthonormal. Afterwards their rows are.
template <typename Number>
void compress(Tensors<Number> &tensors, Truncation &truncation);

/// Measures tensors whose rows are orthonormal. All but `sample` number the qubits by their sites.
template <typename Number>
struct Measure {
  std::vector<double> means(std::span<const PauliString> strings) const;
  std::vector<double> entropies() const;
  std::vector<Number> amplitudes() const;
  Samples sample(size_t shots, std::span<const uint32_t> qubitAt, RandomStream &random) const;

  const Tensors<Number> &tensors;
  const SimulatorSettings &settings;
};

} // namespace qopt::mps

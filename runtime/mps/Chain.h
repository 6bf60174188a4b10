#pragma once

#include "runtime/mps/Matrix.h"
#include "runtime/mps/Operations.h"
#include "runtime/simulators/Simulator.h"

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

struct Truncation {
  double threshold = 0;
  size_t cap = 1;
  std::function<void()> afterCut; ///< It may throw to cancel.
  MpsQuality quality;
};

/// Applies the operations. Before and after, each tensor's rows are orthonormal.
template <typename Number>
void evolve(Tensors<Number> &tensors, std::span<const Operation> operations,
            Truncation &truncation);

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

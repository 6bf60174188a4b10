#pragma once

#include "core/Model.h"

namespace qopt::portfolio {

/// A few dense equalities on bits, as in market split and subset sum, where linear relaxations and
/// local moves both fail. Each variable that has a price is held at its cheapest bound, so any
/// solution is optimal. They may also come as a QUBO that is the sum of their squares.
class DenseEqualities {
public:
  static std::optional<DenseEqualities> recognise(const Model &model);

  /// The model's variables at a solution. It is a vector of +1 and -1 in the lattice of all whole
  /// solutions, and so a very short one (Aardal, Hurkens and Lenstra, 2000; Wassermann, 2002).
  std::optional<std::vector<int64_t>> search(uint64_t seed,
                                             const std::function<bool()> &isDue) const;

private:
  static constexpr size_t fewestBits = 12;
  static constexpr size_t mostBits = 150;
  /// Larger coefficients would leave the reduction too few digits.
  static constexpr double largestCoefficient = 0x1p40;

  static std::optional<DenseEqualities> ofSquares(const Model &model);
  std::optional<std::vector<int64_t>> pointOf(std::span<const double> signs) const;

  std::vector<int64_t> held;  ///< By variable. A bit is at 0 here.
  std::vector<uint32_t> bits; ///< The variables that are free.
  /// Each is orthogonal to the bits as signs, followed by 1.
  std::vector<std::vector<double>> normals;
};

} // namespace qopt::portfolio

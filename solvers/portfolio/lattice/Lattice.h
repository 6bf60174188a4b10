#pragma once

#include "solvers/QuickRandom.h"

#include <functional>
#include <span>
#include <vector>

namespace qopt::portfolio {

/// The basis of a lattice of whole vectors, in floating point as by Schnorr and Euchner (1994).
/// Rounding can only make it miss short vectors, so nothing that it does is a proof.
class Lattice {
public:
  using Vector = std::vector<double>;
  /// Gets the multiples of the basis vectors and the squared length. Returns whether to go on.
  using Visitor = std::function<bool(std::span<const double> multiples, double norm)>;

  /// Once `isDue` holds, each operation ends early and leaves some basis of the same lattice.
  Lattice(std::vector<Vector> basis, std::function<bool()> isDue);

  size_t rank() const { return basis.size(); }
  /// Leaves the vectors that are orthogonal to this one. Returns false if that fails.
  bool restrictTo(std::span<const double> normal);
  /// Changes to a random basis.
  void scramble(QuickRandom &random);
  /// One tour of block Korkine-Zolotarev reduction.
  void reduceBlocks(size_t blockSize);
  /// Visits vectors within `limits.back()`, one of each pair of opposites. It passes over those
  /// whose projection on the last k + 1 Gram-Schmidt directions exceeds `limits[k]`. Returns the
  /// nodes that it took, which are at most `mostNodes`.
  uint64_t enumerate(std::span<const double> limits, uint64_t mostNodes, const Visitor &visit) {
    return enumerateBlock(0, limits, mostNodes, visit);
  }
  Vector combination(std::span<const double> multiples, size_t first = 0) const;

private:
  /// Lenstra, Lenstra and Lovász's reduction of the vectors before `end`. Those before `first`
  /// must be reduced already.
  void reduce(size_t first, size_t end);
  void orthogonalise(size_t index);
  void reduceSize(size_t index);
  uint64_t enumerateBlock(size_t first, std::span<const double> limits, uint64_t mostNodes,
                          const Visitor &visit);

  std::vector<Vector> basis;
  std::vector<Vector> projections; ///< Of each vector on the earlier Gram-Schmidt vectors.
  Vector norms;                    ///< The squared lengths of those.
  std::function<bool()> isDue;
};

} // namespace qopt::portfolio

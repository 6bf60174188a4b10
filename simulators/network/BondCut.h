#pragma once

#include "simulators/network/Tensor.h"

namespace qopt::network {

/// The truncation of a bond to its heaviest Schmidt directions, from the messages that cross it.
/// A message is the Gram matrix of the states on its side of the bond.
class BondCut {
public:
  /// Drops up to `threshold` of the weight, and more if the bond would pass `cap`.
  BondCut(const Matrix &fromLeft, const Matrix &fromRight, double threshold, size_t cap);

  /// From the adjoints of `left` and `right`, adds those of the two messages.
  void addAdjoints(const Matrix &fromLeft, const Matrix &fromRight, const Matrix &leftAdjoint,
                   const Matrix &rightAdjoint, Tensor &fromLeftAdjoint,
                   Tensor &fromRightAdjoint) const;

  /// Each side's new states, as columns in terms of its old ones.
  Matrix left;
  Matrix right;
  /// The Schmidt values on a diagonal. Afterwards this is the message in both directions.
  Matrix message;
  double lostShare = 0;

private:
  // The eigenproblem of transpose(fromRight) * fromLeft, whose values are the Schmidt weights.
  std::vector<double> weights;
  Matrix rightVectors; ///< As columns, each times its weight.
  Matrix leftVectors;  ///< As rows.
};

} // namespace qopt::network

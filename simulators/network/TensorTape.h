#pragma once

#include "simulators/network/Tensor.h"

#include <functional>
#include <memory>
#include <optional>

namespace qopt::network {

/// A tensor or a matrix. A value changes by Re sum conj(adjoint) d(numbers).
struct Node {
  Matrix numbers;
  bool isDiagonal = false;
  Tensor adjoint; ///< Empty while it is zero.
};
using Value = std::shared_ptr<Node>;

Value nodeOf(Matrix matrix, bool isDiagonal = false);
Value nodeOf(Tensor tensor);

/// A qubit's tensor. Its first leg is the qubit, and each further one a bond.
struct Site {
  size_t strideOf(size_t leg) const;

  Value tensor;
  std::vector<size_t> bonds;   ///< Their sizes.
  std::vector<Value> messages; ///< Those that come in on each bond.
};

/// Contracts tensors, and if it records, runs backwards for the adjoints.
class TensorTape {
public:
  explicit TensorTape(bool isRecording) : isRecording(isRecording) {}

  /// Applies an operator to the qubit. With two, the `legs` double, and carry the choice between
  /// them in their upper half. The operators follow each other in the node, each row by row.
  void apply(Site &site, const Value &operators, std::span<const uint32_t> legs = {});
  /// What the site sends out on one bond, with `ket` in place of its own tensor. Without a bond,
  /// that is one number.
  Value sent(const Site &site, std::optional<uint32_t> leg, Value ket);
  /// Truncates the bond between two sites. `right` must have sent its message already. Returns the
  /// share of the weight that was lost.
  double cut(Site &left, uint32_t leftLeg, Site &right, uint32_t rightLeg, double threshold,
             size_t cap);

  void runBackwards();

private:
  Value withLeg(const Value &tensor, size_t stride, const Value &matrix);
  template <typename Step>
  void record(Step step) {
    if (isRecording)
      steps.emplace_back(std::move(step));
  }

  bool isRecording;
  std::vector<std::function<void()>> steps;
};

} // namespace qopt::network

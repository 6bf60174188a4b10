#pragma once

#include "core/Circuit.h"

#include <functional>

namespace qopt {

/// Central differences of a function that runs circuits, with steps that truncation cannot swallow.
/// An MPS drops amplitudes below the square root of its threshold, so a step is widened until it
/// turns some rotation by far more than that.
class Differences {
public:
  /// The difference quotient for a given step.
  using Quotient = std::function<double(double step)>;

  /// `step` suits exact values. `truncation` is the threshold of the MPS, if one is in use.
  double slope(size_t parameter, double step, std::optional<double> truncation,
               const Quotient &quotient);

  /// Hears of each circuit that is called on this thread.
  static void note(const Circuit &circuit, const CircuitArguments &arguments);

private:
  std::vector<double> widened; ///< The last step of each parameter.
};

} // namespace qopt

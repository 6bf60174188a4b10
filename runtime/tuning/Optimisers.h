#pragma once

#include "core/Random.h"

#include <functional>
#include <span>
#include <vector>

namespace qopt {

enum class Algorithm : uint8_t { Lbfgs, Cobyla, Bobyqa, NelderMead, Spsa };

struct Optimiser {
  Algorithm algorithm = Algorithm::Lbfgs;
  int64_t evaluations = 0;
  double tolerance = 0; ///< The search ends when the parameters move by less than this fraction.
  double step = 0;      ///< The first move of a search without gradients.
  /// None, one for all parameters, or one each.
  std::vector<double> lower;
  std::vector<double> upper;
};

/// Gives the value at a point, and fills in the gradient unless that is empty.
using Objective = std::function<double(std::span<const double> point, std::span<double> gradient)>;

/// The optimiser with one pair of bounds per parameter. Throws if they do not fit the start.
Optimiser withFullBounds(Optimiser optimiser, std::span<const double> start);

/// Searches until it converges or the objective throws, and returns where it ended. The bounds must
/// be full. The objective keeps the budget: SPSA plans for it, and the others never look at it.
/// During long work between two evaluations it calls `poll`, which may throw too.
std::vector<double> minimise(
    const Optimiser &optimiser, std::vector<double> start, const Objective &objective,
    RandomStream &random, const std::function<void()> &poll = [] {});

} // namespace qopt

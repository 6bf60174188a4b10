#pragma once

#include "core/Model.h"

#include <cmath>

// Mixed-integer programming with HiGHS. Objectives and bounds are in the model's own sense and
// units, and a point has one value for each of the model's variables.

namespace qopt {

/// A point that has passed the model's own test of its bounds and constraints.
struct MipSolution {
  std::vector<double> values;
  double objective = 0;
};

/// Each function is called on the thread that called `solveMip`, and may throw.
struct MipOptions {
  uint64_t seed = 0;
  double seconds = HUGE_VAL;
  /// Ends the search after this many nodes, which unlike a time limit is repeatable.
  std::optional<uint64_t> nodeLimit;
  /// A model whose linear form has more nonzero coefficients is not applicable.
  size_t nonzeroLimit = 20'000'000;

  /// Asked every few milliseconds. Once it holds, the search ends with what it has.
  std::function<bool()> isDue = [] { return false; };
  /// Asked at the start and then as often as `isDue`, for a new point that was found elsewhere.
  /// A feasible one becomes the warm start or the cutoff.
  std::function<std::optional<std::vector<double>>()> takeSuggestion = [] { return std::nullopt; };
  /// For each solution of the solver's own that beats all before it, suggestions included.
  std::function<void(const MipSolution &)> onSolution = [](const MipSolution &) {};
  /// For each tighter bound on the optimum.
  std::function<void(double)> onBound = [](double) {};
};

enum class MipStatus : uint8_t { Optimal, Infeasible, Unbounded, Stopped };

struct MipResult {
  /// `Stopped` also stands for a search that ended with a claim that cannot be trusted.
  MipStatus status = MipStatus::Stopped;
  std::optional<MipSolution> solution; ///< The best, which may be a suggestion.
  std::optional<double> bound;         ///< No feasible point is better.
};

/// Uses one thread, and several calls may run at once. It ignores `model.reduction`. Throws
/// `NotApplicable` if the model has no exact linear form, or too large a one.
MipResult solveMip(const Model &model, const MipOptions &options);

} // namespace qopt

#pragma once

#include "core/Model.h"

#include <cmath>

// The best that classical searches can do together on a model. None of them needs its encoding.

namespace qopt::portfolio {

enum class Members : uint8_t { All, Mip, LocalSearch };

struct Options {
  Members members = Members::All;
  uint64_t seed = 0;
  unsigned threads = 1;
  double seconds = 0;
  /// If set, each member gets about so many nanoseconds of counted work, on one thread. The outcome
  /// then depends on the seed alone, unless the seconds run out.
  std::optional<double> work;
  double memoryBytes = HUGE_VAL;
  std::optional<double> target; ///< An objective that is good enough.
  /// Any thread may ask. Once it holds, the search ends with what it has.
  std::function<bool()> isDue = [] { return false; };
  /// Called now and then on the calling thread, with the best objective so far.
  std::function<void(double seconds, std::optional<double> objective)> onProgress;
};

enum class Status : uint8_t { Open, Optimal, Infeasible, Unbounded };

struct Outcome {
  Status status = Status::Open;
  std::optional<std::vector<double>> values; ///< Of a feasible point, by variable.
  std::optional<double> bound;               ///< On the objective, in its own sense.
  std::string foundBy;
  std::string provedBy; ///< Unless the status is open.
  /// Why the search ended early, or why no member could take the model.
  std::optional<Diagnostic> failure;
};

/// Ends at a proof, at the target or when the time is up. It ignores `model.reduction`.
Outcome solve(const Model &model, const Options &options);

} // namespace qopt::portfolio

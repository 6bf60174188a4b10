#pragma once

#include "solvers/mip/LinearProgram.h"

#include <cmath>

namespace qopt {

struct HighsSettings {
  uint64_t seed = 0;
  double seconds = HUGE_VAL;
  std::optional<uint64_t> nodeLimit;
  double tolerance = 0; ///< Of rows and of integrality.
  double allowedGap = 0;
  /// Whether each solution's continuous columns are solved for again, with the integers rounded.
  bool polishes = false;
  std::vector<double> start; ///< A value for each column, or none.
};

/// What passes between the solver and its caller.
struct HighsExchange {
  std::vector<std::vector<double>> solutions; ///< Those that the caller has not yet taken.
  double bound = -HUGE_VAL;
  std::vector<double> suggestion; ///< Empty once the solver has taken it.
};

enum class HighsEnding : uint8_t { Optimal, Infeasible, InfeasibleOrUnbounded, AtLimit, Failed };

/// Solves on a thread of its own, which is left behind to stop by itself if a poll throws. This
/// thread polls and calls `exchange` every few milliseconds, during which the solver pauses at its
/// next chance, and calls `exchange` once more at the end.
HighsEnding runHighs(std::shared_ptr<const LinearProgram> program, HighsSettings settings,
                     const std::function<void(HighsExchange &)> &exchange);

} // namespace qopt

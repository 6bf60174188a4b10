#pragma once

#include "solvers/portfolio/ObjectiveGrid.h"
#include "solvers/portfolio/Portfolio.h"

#include <atomic>
#include <map>
#include <mutex>

namespace qopt::portfolio {

/// The best point and the best bound so far, which all threads share. It speaks of costs, which
/// are objectives as something to minimise. It believes no point before it has tested it, and no
/// claim that a point refutes.
class Incumbent {
public:
  Incumbent(const Model &model, std::optional<double> target);

  /// Returns the point's cost, which is infinite if it is infeasible.
  double offer(std::span<const double> values, std::string_view search);
  double offer(std::span<const int64_t> values, std::string_view search);
  /// No feasible point costs less. An infinite bound says that there is none.
  void raiseBound(double bound, std::string_view search);
  void declareUnbounded(std::string_view search);

  /// Infinite without a point.
  double cost() const { return lowestCost; }
  std::optional<std::vector<double>> point() const;
  /// Whether there is a proof, or a point that reaches the target.
  bool isSettled() const { return settled; }
  Outcome outcome() const;

  const Model &model;
  const ObjectiveGrid grid;

private:
  bool isFeasible(std::span<const double> values) const;
  void review();

  const std::optional<double> target;
  mutable std::mutex mutex;
  Outcome known;
  std::map<std::string, double, std::less<>> bounds; ///< By search.
  std::atomic<double> lowestCost = HUGE_VAL;
  std::atomic<bool> settled = false;
};

} // namespace qopt::portfolio

#pragma once

#include "driver/study/OptimaTable.h"
#include "driver/study/Plan.h"
#include "driver/study/Row.h"

namespace qopt::studies {

/// By job. Empty where an interrupt came first.
using Rows = std::vector<std::optional<Row>>;

/// The best objective that is known for a problem.
struct Optimum {
  double value = 0;
  bool isProved = false;
  std::string source; ///< "table", "best", or "study" if a row is better or nothing else is known.
};

/// By the digest of the problem.
using Optima = std::map<std::string, Optimum>;

/// What the user has said of the optima.
class GivenOptima {
public:
  /// It reads the table, so that a fault shows before any row runs.
  GivenOptima(const Request &request, const Plan &plan, const WarningHandler &warn);

  /// For the problems that the rows have met.
  Optima of(const Rows &rows, const WarningHandler &warn) const;

private:
  std::string nameOf(const Job &job) const;

  const Plan &plan;
  std::optional<size_t> namingColumn;
  std::map<std::string, Optimum> byName;
};

/// Takes the row's best objective if that is better, and warns if it refutes the table or a proof.
void improve(Optima &optima, const Row &row, const std::string &source, const std::string &instance,
             const WarningHandler &warn);

/// From 0 to 1, which only an optimum has. Both objectives are in the problem's own sense.
double approximationRatio(double objective, double optimum, bool isMaximum);

/// The shots that show an outcome of this probability at least once, 99 times in 100.
double shotsToSolution(double probability);

} // namespace qopt::studies

#pragma once

#include "driver/study/RowTable.h"
#include "driver/study/Statistics.h"

namespace qopt::studies {

/// Times to solution have heavy tails and may be infinite, so they get medians.
Average averageFor(const std::string &column);

/// The runs that differ only in their instance and seed.
struct Group {
  struct Scaling {
    std::map<double, Estimate> bySize;
    std::optional<Fit> fit;
    size_t instances = 0; ///< In the fit.
    size_t leftOut = 0;   ///< For a cost that is infinite, or not above 0.
  };

  std::vector<Cell> values;  ///< For the summary's `settings`.
  std::vector<size_t> lines; ///< Of the runs that have a result.
  size_t instances = 0;
  size_t failures = 0;
  std::optional<bool> isClassical; ///< Empty if no run has a result.
  std::map<std::string, Estimate> estimates;
  std::map<std::string, Scaling> scalings;
};

/// What the runs add up to.
struct Summary {
  /// Warns of a column that the request names and the table lacks.
  Summary(const Request &request, const Plan &plan, const Rows &runs, const RowTable &table,
          const WarningHandler &warn);

  Table groupTable() const;
  Table fitTable() const;

  std::vector<std::string> settings; ///< The swept columns that are not averaged over.
  std::vector<std::string> measures;
  std::vector<std::string> shown; ///< The measures for the figure and the terminal.
  std::vector<std::string> costs; ///< Those that are followed over the sizes.
  std::string size;
  std::vector<Group> groups;
};

} // namespace qopt::studies

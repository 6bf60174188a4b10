#pragma once

#include "driver/study/Optima.h"
#include "driver/study/Table.h"

namespace qopt::studies {

/// The tidy table, with a line for each run.
struct RowTable : Table {
  RowTable(const Plan &plan, const Rows &runs, const Optima &optima);

  /// The column of a swept name, which has another heading if a measured column has that name.
  size_t sweptColumn(size_t sweep) const { return firstSwept + sweep; }

  size_t firstSwept = 0;
  std::vector<size_t> jobs;         ///< Of each line.
  std::vector<std::string> reports; ///< The headings of what the runs have reported.
};

} // namespace qopt::studies

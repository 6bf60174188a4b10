#pragma once

#include "driver/study/Row.h"

namespace qopt {
class StateValue;
struct EncodedModel;
} // namespace qopt

namespace qopt::studies {

/// The objective of each basis state of a constrained model, which takes long to work out. A worker
/// keeps the last one from row to row.
struct ObjectiveTable {
  std::string problem;
  std::vector<double> objectives; ///< NaN where it is infeasible.
};

/// What infinitely many shots of the state would show, if that can be had exactly and cheaply. It
/// is called within the state's run.
std::optional<Quality> exactQualityOf(const StateValue &state, const EncodedModel &problem,
                                      ObjectiveTable &table);

} // namespace qopt::studies

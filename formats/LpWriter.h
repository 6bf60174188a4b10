#pragma once

#include "core/Model.h"

namespace qopt {

/// In the part of the LP format that CPLEX, Gurobi, SCIP and HiGHS read alike. The model must be at
/// most quadratic.
std::string writeLp(const Model &model);

} // namespace qopt

#pragma once

#include "solvers/heuristics/IndependentSet.h"
#include "solvers/portfolio/Incumbent.h"

namespace qopt::portfolio {

/// Branch and bound for an independent set. It covers the open vertices with cliques, of which a
/// set holds one vertex each (after Tomita and San Segundo). On dense graphs that is far ahead of a
/// linear relaxation. It takes n^2 / 8 bytes.
void branchOnCliqueCovers(const heuristics::IndependentSetProblem &problem, Incumbent &incumbent,
                          const std::function<bool()> &isDue);

} // namespace qopt::portfolio

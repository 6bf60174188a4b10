#pragma once

#include "solvers/heuristics/IndependentSet.h"
#include "solvers/portfolio/Schedule.h"
#include "solvers/portfolio/SpinForm.h"
#include "solvers/portfolio/lattice/DenseEqualities.h"

// The project's searches, each adapted to the portfolio. What they are given must outlive them.

namespace qopt::portfolio {

/// Constraint weighting, and annealing with moves that keep constraints.
std::vector<SearchKind> localSearches(Incumbent &incumbent, double weight);
/// All heuristics that take its degree.
std::vector<SearchKind> spinSearches(const SpinForm &form, Incumbent &incumbent);
SearchKind independentSetSearch(const heuristics::IndependentSetProblem &problem,
                                Incumbent &incumbent, double weight);

/// Enumeration or elimination, if that takes at most about so many nanoseconds.
Task groundStateTask(const SpinForm &form, Incumbent &incumbent, double mostWork, double bytes);
Task sidelobeTask(const SpinForm &form, Incumbent &incumbent, std::optional<double> target);
Task cliqueCoverTask(const heuristics::IndependentSetProblem &problem, Incumbent &incumbent);
Task latticeTask(const DenseEqualities &equalities, Incumbent &incumbent);
Task branchAndBoundTask(Incumbent &incumbent);
/// `onRefusal` hears why the solver cannot take the model.
Task mipTask(Incumbent &incumbent, const Options &options, double share,
             std::function<void(const Diagnostic &)> onRefusal);

size_t termCountOf(const Model &model);

} // namespace qopt::portfolio

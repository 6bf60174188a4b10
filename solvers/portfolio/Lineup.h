#pragma once

#include "solvers/portfolio/Members.h"

namespace qopt::portfolio {

/// What is known of a model's structure. It decides which members run.
struct Structure {
  explicit Structure(const Model &model);

  bool isSidelobes() const { return spins && spins->sidelobeFactor(); }

  std::optional<SpinForm> spins;
  std::optional<heuristics::IndependentSetProblem> independentSet;
  std::optional<DenseEqualities> equalities;
};

/// The members that suit the incumbent's model. All arguments must outlive the schedule.
Schedule lineUp(const Structure &structure, Incumbent &incumbent, const Options &options,
                const std::function<void(const Diagnostic &)> &onMipRefusal);

} // namespace qopt::portfolio

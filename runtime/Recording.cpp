#include "runtime/Recording.h"

#include <algorithm>

namespace qopt {

std::vector<DroppedTerms> Recording::droppedTerms() const {
  std::vector<DroppedTerms> dropped = truncated;
  for (size_t step = 0; step < circuit.steps.size(); ++step) {
    const auto *evolve = std::get_if<EvolveStep>(&circuit.steps[step]);
    if (!evolve || !evolve->prune)
      continue;
    const Pruning pruning =
        pruneTerms(*evolve->coefficients.in(arguments), evolve->time.in(arguments), evolve->kind,
                   evolve->steps, evolve->prune->in(arguments));
    if (!pruning.dropped.empty())
      dropped.push_back({step, {}, pruning.errorBound});
    for (const size_t term : pruning.dropped)
      dropped.back().terms.push_back(toString((*evolve->strings)[term]));
  }
  std::ranges::stable_sort(dropped, {}, &DroppedTerms::step);
  return dropped;
}

} // namespace qopt

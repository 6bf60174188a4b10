#include "runtime/Recording.h"

#include <algorithm>

namespace qopt {

std::vector<DroppedTerms> Recording::droppedTerms(const Circuit &compiled,
                                                  const CircuitArguments &values) const {
  std::vector<DroppedTerms> dropped = truncated;
  for (size_t step = 0; step < compiled.steps.size(); ++step) {
    const auto *evolve = std::get_if<EvolveStep>(&compiled.steps[step]);
    if (!evolve || !evolve->prune)
      continue;
    const Pruning pruning = pruneTerms(*evolve->coefficients.in(values), evolve->time.in(values),
                                       evolve->kind, evolve->steps, evolve->prune->in(values));
    if (!pruning.dropped.empty())
      dropped.push_back({step, {}, pruning.errorBound});
    for (const size_t term : pruning.dropped)
      dropped.back().terms.push_back(toString((*evolve->strings)[term]));
  }
  std::ranges::stable_sort(dropped, {}, &DroppedTerms::step);
  return dropped;
}

} // namespace qopt

#include "runtime/values/State.h"

#include "runtime/Run.h"

#include <algorithm>

namespace qopt {
namespace {

std::vector<DroppedTerms> droppedTerms(const Circuit &circuit, const CircuitArguments &arguments) {
  std::vector<DroppedTerms> dropped;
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
  return dropped;
}

} // namespace

const std::shared_ptr<SimulatedState> &StateValue::simulated() const {
  if (state)
    return state;
  Run &run = Run::current();
  state = run.circuits.planFor(recording.circuit)->bind(recording.arguments);
  run.result.dropped = droppedTerms(recording.circuit, recording.arguments);
  run.result.statistics.qubits = std::max(run.result.statistics.qubits, recording.circuit.qubits);
  return state;
}

bool StateValue::isTuned() const { return std::ranges::any_of(recording.angles, &Real::isTaped); }

} // namespace qopt

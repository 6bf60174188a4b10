#include "runtime/values/State.h"

#include "runtime/Run.h"

#include <algorithm>

namespace qopt {

Recording &started(Recorder &recorder) {
  constexpr size_t mostSteps = 2'000'000;
  if (!recorder.value.hasStarted)
    throw Error("this circuit has no start state", "begin it with a line such as 'start plus(n)'");
  if (recorder.value.circuit.steps.size() > mostSteps)
    throw Error("a circuit may have at most " + countOf(mostSteps, "step"));
  return recorder.value;
}

const std::shared_ptr<SimulatedState> &StateValue::simulated() const {
  if (state)
    return state;
  Run &run = Run::current();
  if (run.settings.onPlan) {
    std::string plan;
    try {
      plan = run.circuits.planFor(recording.circuit)->describe();
    } catch (const Error &error) {
      plan = std::string("refused, as ") + error.what();
    }
    run.settings.onPlan("the first circuit has " + countOf(recording.circuit.qubits, "qubit") +
                        " and runs on " + std::string(run.simulator->name()) + ": " + plan);
    Run::stop();
  }
  state = run.circuits.planFor(recording.circuit)->bind(recording.arguments);
  run.result.dropped = recording.droppedTerms();
  run.result.statistics.qubits = std::max(run.result.statistics.qubits, recording.circuit.qubits);
  return state;
}

bool StateValue::isTuned() const { return std::ranges::any_of(recording.angles, &Real::isTaped); }

} // namespace qopt

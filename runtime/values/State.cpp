#include "runtime/values/State.h"

#include "runtime/Run.h"
#include "runtime/circuits/Arithmetic.h"
#include "runtime/circuits/Expansion.h"
#include "runtime/circuits/Parts.h"
#include "runtime/circuits/SubspaceSimulation.h"
#include "runtime/circuits/Watching.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

std::string planOf(const Recording &recording, const Measurement &measurement) {
  Run &run = Run::current();
  try {
    const CircuitCache::Entry &entry = run.circuits.entryFor(recording);
    const bool isChosen = run.settings.simulator == SimulatorChoice::Auto;
    return "runs on " + (isChosen ? "" : std::string(run.simulator->name()) + ": ") +
           entry.plan
               ->estimate(measurement, entry.compiled.completed(recording.arguments), HUGE_VAL)
               .description;
  } catch (const Error &error) {
    return std::string("is refused, as ") + error.what();
  }
}

} // namespace

StateValue::StateValue(Recording recorded, std::shared_ptr<StepwiseState> baseState)
    : own(std::make_shared<const Recording>(std::move(recorded))), baseState(std::move(baseState)) {
}

void StateValue::requireStart() const {
  if (!own->hasStarted)
    throw Error("this circuit has no start state",
                "begin it with a line such as 'start plus(n)', or 'apply' it in one that has");
}

const std::shared_ptr<const Recording> &StateValue::whole() const {
  if (!flat)
    flat = own->base ? std::make_shared<const Recording>(flattened(*own)) : own;
  return flat;
}

const Recording &StateValue::recording() const {
  requireStart();
  const auto isOperator = [](const SpecialStep &step) {
    return std::holds_alternative<OperatorStep>(step.form);
  };
  if (!plain && std::ranges::any_of(whole()->specials, isOperator))
    plain = expanded(*whole());
  return plain ? *plain : *whole();
}

Recording StateValue::forDevice() const {
  requireStart();
  if (std::optional<Recording> wide = withArithmetic(*whole()))
    return std::move(*wide);
  return recording();
}

/// Other simulators may do better than a state vector on a wide circuit, and a state that nobody
/// has measured is best simulated in one go with what follows it.
bool StateValue::isWorthGoingOn() const {
  constexpr uint32_t widestCheap = 20;
  const Run &run = Run::current();
  if (isTuned() || own->isDynamic() || run.settings.isSymbolic || run.settings.noise ||
      obstacleToStepwise(*own) || qubits() == 0 || qubits() > 40 ||
      !run.memory.fits(std::ldexp(4 * sizeof(std::complex<double>), static_cast<int>(qubits()))))
    return false;
  const std::vector<std::string> &used = run.usage->simulators;
  return stepwiseSimulation.state ||
         (simulation.state &&
          (qubits() <= widestCheap ||
           (std::ranges::count(used, "statevector") > 0 && used.back() != "subspace")));
}

void StateValue::startIn(Recorder &recorder) const {
  requireStart();
  Recording &recording = recorder.value;
  std::optional<Parameters> parameters = std::move(recording.parameters);
  if (isWorthGoingOn()) {
    recording = {.circuit = {qubits()},
                 .sources = &Run::current().sources,
                 .hasStarted = true,
                 .line = own->line,
                 .base = own};
    recorder.baseState = stepwise().state;
  } else {
    recording = flattened(*own);
  }
  recording.circuit.unmeasured = 0;
  recording.circuit.variant = {};
  recording.isIdeal = false;
  recording.parameters = std::move(parameters);
}

Ref<StateValue> StateValue::followedBy(const std::function<void(Recording &)> &addSteps) const {
  const Ref<Recorder> recorder = make<Recorder>();
  Recording &recording = recorder->value;
  if (isWorthGoingOn()) {
    startIn(*recorder);
    recording.isIdeal = own->isIdeal;
    recording.circuit.variant = own->circuit.variant;
  } else {
    requireStart();
    recording = *whole();
  }
  addSteps(recording);
  if (recording.parameters)
    for (const double value :
         std::span(recording.arguments.scalars).subspan(recording.parameters->scalars.size()))
      recording.parameters->scalars.emplace_back(value);
  return make<StateValue>(std::move(recording), std::move(recorder->baseState));
}

const Simulation<StepwiseState> &StateValue::stepwise() const {
  if (stepwiseSimulation.state)
    return stepwiseSimulation;
  requireStart();
  showToWatcher(*own);
  const bool goesOn = baseState != nullptr;
  stepwiseSimulation =
      simulateStepwise(goesOn ? *own : *whole(), std::exchange(baseState, nullptr));
  noteRun(own->droppedTerms({own->circuit}, own->arguments));
  return stepwiseSimulation;
}

const Simulation<SubspaceState> &StateValue::inSubspace() const {
  if (subspaceSimulation)
    return *subspaceSimulation;
  requireStart();
  showToWatcher(*own);
  // A base's amplitudes save its steps only once, and a search repeats all that follows them.
  if (own->base && !isTuned())
    return subspaceSimulation.emplace();
  if (subspaceSimulation.emplace(simulateInSubspace(*whole())).state)
    noteRun(own->droppedTerms({own->circuit}, own->arguments));
  return *subspaceSimulation;
}

const Simulation<SimulatedState> &StateValue::simulated(const Measurement &first) const {
  if (simulation.state)
    return simulation;
  showToWatcher(*own);
  const std::optional<std::string> obstacle = obstacleToStepwise(*own);
  if (obstacle && own->isDynamic())
    throw Error("a circuit with a measurement, a reset or a channel cannot be simulated with " +
                    *obstacle,
                "it needs the state-vector simulator in one process; channels such as 'depolarize' "
                "can stand for noise");
  if ((own->base || !own->specials.empty()) && inSubspace().state)
    return simulation = {inSubspace().state, inSubspace().angles};
  if (!obstacle && (own->base || !own->specials.empty()))
    return simulation = {stepwise().state, stepwise().angles};

  Run &run = Run::current();
  const Recording &taken = recording();
  if (run.settings.onPlan) {
    run.settings.onPlan("the first circuit has " + countOf(qubits(), "qubit") + " and " +
                        planOf(taken, first));
    Run::stop();
  }
  const CircuitCache::Entry &entry = run.circuits.entryFor(taken);
  const CircuitArguments arguments = entry.compiled.completed(taken.arguments);
  simulation = {taken.isIdeal ? entry.plan->bindIdeal(arguments) : entry.plan->bind(arguments),
                taken.angles};
  noteRun(taken.droppedTerms(entry.compiled, arguments));
  return simulation;
}

void StateValue::noteRun(std::vector<DroppedTerms> dropped) const {
  Result &result = Run::current().result;
  result.dropped = std::move(dropped);
  result.statistics.qubits = std::max(result.statistics.qubits, qubits());
  ++result.statistics.circuitRuns;
}

void StateValue::requireFit(uint32_t width) const {
  requireStart();
  if (width > qubits())
    throw Error("this Hamiltonian acts on qubit " + std::to_string(width - 1) +
                ", but the state has " + countOf(qubits(), "qubit"));
}

const HamiltonianPtr &StateValue::fitting(const HamiltonianPtr &observable) const {
  requireFit(observable->strings->width());
  return observable;
}

} // namespace qopt

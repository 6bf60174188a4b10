#include "runtime/SampleWatcher.h"
#include "runtime/VariableBits.h"
#include "runtime/circuits/Watching.h"
#include "runtime/primitives/Binding.h"
#include "runtime/primitives/Measuring.h"
#include "runtime/values/Values.h"

#include <algorithm>
#include <set>

namespace qopt {
namespace {

Ref<SamplesValue> ordered(const StateValue &state, Recording recording, size_t shots,
                          RandomStream random) {
  Run &run = Run::current();
  if (recording.isDynamic() || recording.ancillas > 0) {
    state.noteRun(recording.droppedTerms({recording.circuit}, recording.arguments));
  } else {
    const CompiledCircuit &compiled = run.circuits.entryFor(recording).compiled;
    state.noteRun(recording.droppedTerms(compiled, compiled.completed(recording.arguments)));
  }
  run.usage->note("executor");
  noteWidth(state);
  return run.sampleQueue.place({std::move(recording), shots, random, run.openSearches > 0});
}

Samples simulatedShots(const StateValue &state, size_t shots, RandomStream &random) {
  const Circuit &circuit = state.written().circuit;
  const std::optional<bool> bit = circuit.variant.calibrationBit;
  if (!bit || (Run::current().settings.noise && !state.written().isIdeal))
    return taken(state, {Measurement::Samples},
                 [&](SimulatedState &known) { return known.sample(shots, random); });
  Samples flawless(circuit.qubits, shots);
  for (size_t shot = 0; shot < shots; ++shot)
    for (uint32_t qubit = 0; qubit < circuit.qubits; ++qubit)
      flawless.write(shot, qubit, *bit);
  return flawless;
}

Ref<SamplesValue> sampleWithin(const StateValue &state, int64_t shots,
                               const std::vector<QubitGroup> &groups) {
  // This estimates what a shot takes besides its bits, so that too many are refused early.
  constexpr double bytesPerShot = 48;
  Run &run = Run::current();
  checkedCount(shots, "the number of shots", 1);
  showToWatcher(state.written(), true);
  const auto forDevice = [&] {
    Recording recording = state.forDevice();
    recording.groups = groups;
    return recording;
  };
  if (run.settings.beforeSample && run.openSearches == 0) {
    Recording recording = forDevice();
    recording.isPart = run.solving && !givesVariablesOf(recording, *run.solving->encoded());
    if (run.solving && !recording.isPart)
      recording.model = run.solving->encoded();
    if (recording.isPart)
      run.warn(run.site,
               "this circuit has " + std::to_string(state.qubits()) + " of the problem's " +
                   countOf(run.solving->encoded()->encoding.hamiltonian->size, "qubit") +
                   ", so its manifest decodes to the spins of that part, and not to a solution",
               "to run the whole method on a device, use --executor");
    if (!run.settings.beforeSample(recording, shots, run.solving != nullptr))
      Run::stop();
  }
  run.memory.require((bytesPerShot + state.qubits() / 8.0) * static_cast<double>(shots),
                     countOf(shots, "shot"));
  if (state.isTuned())
    run.loseDerivative();
  Statistics &statistics = run.result.statistics;
  const bool isSent = run.settings.backend && !state.written().isIdeal;
  // A backend keeps the budget itself, since only it knows what is really sent.
  if (const auto budget = run.settings.shotBudget;
      budget && !run.settings.backend && statistics.shots + shots > *budget)
    throw Error("these shots would pass the budget of " + countOf(*budget, "shot"),
                "raise --shot-budget");
  RandomStream random = run.nextStream();
  if (isSent)
    return ordered(state, forDevice(), shots, random);
  Ref<SamplesValue> samples =
      make<SamplesValue>(within(groups, simulatedShots(state, shots, random)));
  statistics.shots += shots;
  statistics.discardedShots += shots - samples->value.size();
  if (const auto watcher = SampleWatcher::current().lock(); watcher && run.openSearches == 0)
    watcher->onSample(state, samples->value, !groups.empty());
  return samples;
}

Ref<SamplesValue> sample(const StateValue &state, int64_t shots) {
  return sampleWithin(state, shots, {});
}

Ref<SamplesValue> sampleInGroups(const StateValue &state, int64_t shots, const Sequence &records) {
  std::vector<QubitGroup> groups;
  for (size_t index = 0; index < records.size(); ++index) {
    const Sequence &record = records.objectAt(index);
    std::set<uint32_t> qubits;
    for (const Word qubit : record.objectAt(0).words()) {
      if (qubit >= state.qubits())
        failIndex(static_cast<int64_t>(qubit), state.qubits(), "a sample");
      if (!qubits.insert(qubit).second)
        throw Error("a group names qubit " + std::to_string(qubit) + " twice");
    }
    const int64_t least = std::max<int64_t>(record.intAt(1), 0);
    const int64_t most = std::min(record.intAt(2), std::ssize(qubits));
    if (least > most)
      throw Error("a group of " + countOf(qubits.size(), "qubit") + " cannot have from " +
                  std::to_string(record.intAt(1)) + " to " + std::to_string(record.intAt(2)) +
                  " ones");
    groups.push_back({{qubits.begin(), qubits.end()},
                      static_cast<uint32_t>(least),
                      static_cast<uint32_t>(most)});
  }
  return sampleWithin(state, shots, groups);
}

Ref<SamplesValue> calibrationShots(const StateValue &state, bool bit, int64_t shots) {
  Recording recording = *state.whole();
  recording.circuit.variant = {.calibrationBit = bit};
  return sample(*make<StateValue>(std::move(recording)), shots);
}

} // namespace

std::vector<Primitive> shotPrimitives() {
  return {bind<sample>("sample"), bind<sampleInGroups>("sample_within"),
          bind<calibrationShots>("calibration_shots")};
}

} // namespace qopt

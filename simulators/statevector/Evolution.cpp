#include "simulators/statevector/Evolution.h"

#include "simulators/statevector/Measurements.h"
#include "simulators/statevector/Starts.h"

#include <numeric>

namespace qopt::statevector {

Layout Evolution::generalLayout(const Engine &engine, unsigned qubits) {
  return {qubits, {}, {engine.settings.precision, false}, engine.compiler.vectorBytes()};
}

Evolution::Evolution(Engine &engine, Circuit given, bool takesAnyState)
    : circuit(std::move(given)), operations(operationsOf(circuit)),
      layouts(takesAnyState ? std::vector{generalLayout(engine, circuit.qubits)}
                            : layoutsFor(circuit.qubits, symmetriesOf(circuit, operations),
                                         {engine.settings.precision, staysReal(operations)},
                                         engine.compiler.vectorBytes(), engine.settings.cluster)),
      engine(engine) {
  const Layout &layout = layouts.front();
  engine.memory.require(layout.bytes(),
                        "the state of " + countOf(circuit.qubits, "qubit") +
                            (layout.ranks() > 1 ? ", on each rank," : ""),
                        engine.adviceOnSize());
  std::vector<uint32_t> order(operations.size());
  std::iota(order.begin(), order.end(), 0);
  if (!takesAnyState)
    productStart = ProductStart::take(circuit.start, operations, order, layout, engine);
  forwardPhases = communicationPhasesOf(operations, order, layouts, 0, engine.blocking(layout));
  for (const CommunicationPhase &communicationPhase : forwardPhases)
    memoryPassCount += communicationPhase.memoryPasses.size();
}

void Evolution::enter(const CommunicationPhase &communicationPhase, Amplitudes &state) const {
  if (state.layout == layouts[communicationPhase.layout])
    return;
  exchange(state, layouts[communicationPhase.layout]);
  ++engine.settings.usage->exchanges;
}

std::shared_ptr<const Diagonal> Evolution::addPasses(MemoryPassRunner &runner,
                                                     const MemoryPass &memoryPass,
                                                     const Layout &layout, const Binding &binding,
                                                     std::span<double> derivatives,
                                                     const std::function<void()> &opening) const {
  std::shared_ptr<const Diagonal> diagonal;
  for (const Stage &stage : memoryPass.stages) {
    runner.enter(stage);
    if (&stage == &memoryPass.stages.front())
      opening();
    for (const Pass &pass : stage.passes) {
      if (!pass.isPhase) {
        runner.rotate(pass, operations, binding.angles, derivatives);
        continue;
      }
      const uint32_t step = operations[pass.operations.front()].step;
      const auto &strings = std::get<EvolveStep>(circuit.steps[step]).strings;
      const auto &coefficients = binding.coefficients[step];
      const Angle &time = binding.angles[pass.operations.front()];
      const bool isTabulated = strings == tabulatedStrings();
      if (!isTabulated && runner.factoredPhase(*strings, *coefficients, time, derivatives))
        continue;
      diagonal = isTabulated ? engine.diagonals.get(layout, coefficients)
                             : engine.diagonals.get(layout, strings, *coefficients);
      runner.phase(*diagonal, time, derivatives);
    }
  }
  return diagonal;
}

std::optional<Reach> Evolution::writeStart(Amplitudes &state, const Binding &binding) const {
  const Start &start = circuit.start;
  if (productStart)
    productStart->write(state, start, binding, engine);
  else if (start.kind == StartKind::Bits)
    writeBasisState(state, basisOf(start, binding.arguments), engine.settings.threads);
  else if (start.kind == StartKind::Dicke)
    writeDickeState(state, start.weight, engine.settings.threads);
  if (start.kind != StartKind::Bits || state.layout.ranks() > 1)
    return std::nullopt;
  return Reach{state.layout.offsetOf(basisOf(start, binding.arguments)),
               productStart ? productStart->directions() : Subspace()};
}

bool Evolution::forward(Amplitudes &state, const Binding &binding, bool fromStart,
                        std::optional<Mean> mean) const {
  const unsigned threads = engine.settings.threads;
  const bool isUniform = fromStart && circuit.start.kind == StartKind::Plus && !productStart;
  std::optional<Reach> reach = fromStart ? writeStart(state, binding) : std::nullopt;

  std::shared_ptr<const Diagonal> measured;
  engine.settings.show(0, memoryPassCount);
  for (unsigned done = 0; const CommunicationPhase &communicationPhase : forwardPhases) {
    enter(communicationPhase, state);
    for (const MemoryPass &memoryPass : communicationPhase.memoryPasses) {
      MemoryPassRunner runner(engine, memoryPass, state);
      const auto diagonal = addPasses(runner, memoryPass, state.layout, binding, {}, [&] {
        if (isUniform && &memoryPass == &forwardPhases.front().memoryPasses.front())
          runner.fillUniformly();
      });
      if (mean && &memoryPass == &forwardPhases.back().memoryPasses.back() &&
          communicationPhase.crossings.empty())
        measured = engine.diagonals.find(state.layout, *mean->observable.strings,
                                         mean->observable.coefficients);
      if (mean && measured)
        runner.measure(*measured, &mean->sum);
      runner.run(reach ? &*reach : nullptr);
      engine.settings.show(++done, memoryPassCount);
    }
    for (const uint32_t operation : communicationPhase.crossings)
      rotateAcrossRanks(state, operations[operation].string, binding.angles[operation].value,
                        threads);
  }
  return measured != nullptr;
}

std::vector<double> Evolution::backward(Amplitudes &state, Amplitudes &adjoint,
                                        const Binding &binding,
                                        std::shared_ptr<const Diagonal> seed) {
  if (backwardPhases.empty()) {
    std::vector<uint32_t> order(operations.size());
    std::iota(order.rbegin(), order.rend(), 0);
    backwardPhases = communicationPhasesOf(operations, order, layouts, forwardPhases.back().layout,
                                           engine.blocking(layouts.front()));
  }
  const unsigned threads = engine.settings.threads;
  const double unit = seed ? seed->unit : 1;
  std::vector<double> derivatives(binding.arguments.scalars.size());
  for (const CommunicationPhase &communicationPhase : backwardPhases) {
    enter(communicationPhase, state);
    enter(communicationPhase, adjoint);
    for (const MemoryPass &memoryPass : communicationPhase.memoryPasses) {
      MemoryPassRunner runner(engine, memoryPass, state, &adjoint);
      const auto diagonal = addPasses(runner, memoryPass, state.layout, binding, derivatives, [&] {
        if (seed)
          runner.seed(*seed);
      });
      runner.run();
      seed.reset();
    }
    for (const uint32_t operation : communicationPhase.crossings) {
      const PauliMasks string = operations[operation].string;
      const Angle &angle = binding.angles[operation];
      if (angle.argument)
        derivatives[*angle.argument] +=
            angle.slope * slopeAcrossRanks(state, adjoint, string, threads);
      for (Amplitudes *undone : {&state, &adjoint})
        rotateAcrossRanks(*undone, string, -angle.value, threads);
    }
  }
  for (double &derivative : derivatives)
    derivative *= unit;
  return derivatives;
}

double Evolution::meanOf(const Diagonal &diagonal, Amplitudes &state) const {
  double mean = 0;
  const MemoryPass &memoryPass = forwardPhases.front().memoryPasses.front();
  MemoryPassRunner runner(engine, memoryPass, state);
  runner.enter(memoryPass.stages.front());
  runner.measure(diagonal, &mean);
  runner.run();
  return mean;
}

} // namespace qopt::statevector

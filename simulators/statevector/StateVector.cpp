#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "simulators/statevector/Measurements.h"
#include "simulators/statevector/MemoryPassRunner.h"
#include "simulators/statevector/Sharding.h"

#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt::statevector {
namespace {

/// The count of amplitudes must fit in a signed 64-bit integer.
constexpr unsigned mostQubits = 62;

size_t cacheBytes(int level, size_t typical) {
  const long reported = sysconf(level);
  return reported > 0 ? std::bit_floor(static_cast<size_t>(reported)) : typical;
}

class State;

class StateVectorSimulator final : public Simulator {
public:
  StateVectorSimulator(KernelCompiler &compiler, Memory &memory, SimulatorSettings settings);
  ~StateVectorSimulator() override { engine.memory.reclaim = nullptr; }

  std::string_view name() const override { return "statevector"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override;

  Engine engine;
  /// States that hold amplitudes, most recently used last. When memory runs short, all but the
  /// one being worked on may lose them, to be simulated again if they are measured again.
  std::list<State *> resident;
  const State *active = nullptr;
};

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  Plan(StateVectorSimulator &simulator, Circuit recorded)
      : simulator(simulator), circuit(std::move(recorded)), operations(operationsOf(circuit)),
        layouts(layoutsFor(circuit.qubits, symmetriesOf(circuit, operations),
                           {simulator.engine.settings.precision, staysReal(operations)},
                           simulator.engine.compiler.vectorBytes(),
                           simulator.engine.settings.cluster)) {
    requireMemory(1, "the state of ");
    std::vector<uint32_t> order(operations.size());
    std::iota(order.begin(), order.end(), 0);
    forward = communicationPhasesOf(operations, order, layouts, 0, blocking(1));
    for (const CommunicationPhase &communicationPhase : forward)
      tripCount += communicationPhase.memoryPasses.size();
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments & /*arguments*/,
                    double /*budget*/) override {
    const auto size = static_cast<double>(layout.size());
    double work = 2e4 + size * (5 + 0.2 * static_cast<double>(operations.size()));
    constexpr uint32_t widestEntropy = 19;
    if (measurement.kind == Measurement::Entropy && circuit.qubits > widestEntropy)
      return {HUGE_VAL, "the entropy of so many qubits takes minutes to hours"};
    if (measurement.kind == Measurement::Entropy)
      work += 10 * std::exp2(1.5 * circuit.qubits);
    return {work, describe()};
  }

  std::string describe() const {
    const size_t symmetries = layout.symmetries.size();
    return formatBytes(layout.bytes()) + " in " +
           (layout.precision == Precision::Double ? "double" : "single") + " precision, " +
           (layout.isReal ? "real amplitudes, " : "") + countOf(symmetries, "bit-flip symmetry") +
           ", " + countOf(tripCount, "trip") + " through memory";
  }

  void requireMemory(int states, const std::string &what) const {
    const bool isDouble = layout.precision == Precision::Double;
    simulator.engine.memory.require(
        states * layout.bytes(),
        what + countOf(circuit.qubits, "qubit") + (layout.ranks() > 1 ? ", on each rank," : ""),
        isDouble ? "use fewer qubits; --precision single halves the size" : "use fewer qubits");
  }

  const std::vector<CommunicationPhase> &backward() {
    if (backwardPhases.empty()) {
      std::vector<uint32_t> order(operations.size());
      std::iota(order.rbegin(), order.rend(), 0);
      backwardPhases =
          communicationPhasesOf(operations, order, layouts, forward.back().layout, blocking(2));
    }
    return backwardPhases;
  }

  StateVectorSimulator &simulator;
  const Circuit circuit;
  const std::vector<Operation> operations;
  const std::vector<Layout> layouts;
  const Layout &layout = layouts.front(); ///< The other has the same size.
  std::vector<CommunicationPhase> forward;
  unsigned tripCount = 0;

private:
  Blocking blocking(size_t states) const {
    const SimulatorSettings &settings = simulator.engine.settings;
    const auto bitsFor = [&](size_t bytes) {
      return static_cast<unsigned>(
          std::countr_zero(std::max<size_t>(2, bytes / layout.pairBytes())));
    };
    return {bitsFor(settings.tileBytes), bitsFor(settings.blockBytes / states)};
  }

  std::vector<CommunicationPhase> backwardPhases;
};

class State final : public SimulatedState {
public:
  State(std::shared_ptr<Plan> owner, CircuitArguments arguments)
      : plan(std::move(owner)), engine(plan->simulator.engine),
        binding(plan->circuit, plan->operations, std::move(arguments)) {}
  ~State() override { forget(); }

  void forget() {
    if (amplitudes)
      plan->simulator.resident.erase(residence);
    amplitudes.reset();
  }

  double expect(const HamiltonianPtr &observable) override {
    double mean = observable->constant;
    const bool wasMeasured = !amplitudes && simulate(observable.get(), &mean);
    Amplitudes &state = simulated();
    if (!wasMeasured) {
      const auto diagonal = diagonalOf(*observable);
      const MemoryPass &memoryPass = plan->forward.front().memoryPasses.front();
      MemoryPassRunner runner(engine, memoryPass, state);
      runner.enter(memoryPass.stages.front());
      runner.measure(*diagonal, &mean);
      runner.run();
    }
    return mean + expectOffDiagonal(state, *observable, threads());
  }

  std::vector<double> spins() override { return spinsOf(simulated(), threads()); }

  /// One transform of the probabilities gives the mean of every product of Z.
  std::vector<double> means(const PauliList &strings) override {
    // For fewer strings, taking each mean directly is preferred to a transform and its memory.
    constexpr size_t fewestTransformed = 8;
    if (!strings.isDiagonal() || strings.isOneQubit() || strings.size() < fewestTransformed ||
        plan->layout.ranks() > 1 ||
        !engine.memory.fits(std::ldexp(4 * sizeof(double), static_cast<int>(plan->circuit.qubits))))
      return SimulatedState::means(strings);
    std::vector<double> all = probabilities();
    walshHadamard(all);
    std::vector<double> values;
    for (const PauliString &string : strings.strings())
      values.push_back(all[masksOf(string).z]);
    return values;
  }

  std::vector<Level> distribution(const HamiltonianPtr &cost) override {
    return distributionOf(simulated(), *cost, engine.memory, threads());
  }

  std::vector<double> probabilities() override { return probabilitiesOf(simulated()); }

  Samples sample(size_t shots, RandomStream &random) override {
    return sampleFrom(simulated(), shots, random, threads());
  }

  std::vector<double> entropies() override {
    const Layout &layout = lastLayout();
    engine.memory.require(
        std::ldexp(6 * sizeof(std::complex<double>), static_cast<int>(layout.qubits)),
        "the entropy of " + countOf(layout.qubits, "qubit"), "use --simulator mps");
    const Amplitudes &state = simulated();
    std::vector<std::complex<double>> all(uint64_t{1} << layout.qubits);
    double norm = 0;
    for (uint64_t index = 0; index < layout.size(); ++index)
      for (uint64_t choice = 0; choice >> layout.symmetries.size() == 0; ++choice)
        all[layout.basisAt(index) ^ combine(layout.symmetries, choice)] =
            state.stored(index) * state.scale;
    layout.sumOverRanks({reinterpret_cast<double *>(all.data()), 2 * all.size()});
    for (const std::complex<double> amplitude : all)
      norm += std::norm(amplitude);
    for (std::complex<double> &amplitude : all)
      amplitude /= std::sqrt(norm);
    return entropiesOf(std::move(all), engine.settings.poll);
  }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    plan->requireMemory(2, "the gradient of ");
    Amplitudes &state = simulated();
    Amplitudes adjoint(state.layout, engine.memory);
    const auto *hamiltonian = std::get_if<HamiltonianPtr>(&observable);
    std::shared_ptr<const Diagonal> seed;
    if (hamiltonian && (*hamiltonian)->strings->isDiagonal())
      seed = diagonalOf(**hamiltonian);
    else
      applyObservable(observable, state, adjoint, threads());
    const double unit = seed ? seed->unit : 1;

    std::vector<double> derivatives(binding.arguments.scalars.size());
    for (const CommunicationPhase &communicationPhase : plan->backward()) {
      enter(communicationPhase, state);
      enter(communicationPhase, adjoint);
      for (const MemoryPass &memoryPass : communicationPhase.memoryPasses) {
        MemoryPassRunner runner(engine, memoryPass, state, &adjoint);
        const auto diagonal = addPasses(runner, memoryPass, state.layout, derivatives, [&] {
          if (seed)
            runner.seed(*seed);
        });
        runner.run();
        seed.reset();
      }
      for (const uint32_t operation : communicationPhase.crossings) {
        const PauliMasks string = plan->operations[operation].string;
        const Angle &angle = binding.angles[operation];
        if (angle.argument)
          derivatives[*angle.argument] +=
              angle.slope * slopeAcrossRanks(state, adjoint, string, threads());
        for (Amplitudes *undone : {&state, &adjoint})
          rotateAcrossRanks(*undone, string, -angle.value, threads());
      }
    }
    forget(); // Going backwards has undone the state.
    for (double &derivative : derivatives)
      derivative *= unit;
    return derivatives;
  }

private:
  unsigned threads() const { return engine.settings.threads; }

  const Layout &lastLayout() const { return plan->layouts[plan->forward.back().layout]; }

  void enter(const CommunicationPhase &communicationPhase, Amplitudes &state) const {
    if (state.layout == plan->layouts[communicationPhase.layout])
      return;
    exchange(state, plan->layouts[communicationPhase.layout]);
    ++engine.settings.usage->exchanges;
  }

  std::shared_ptr<const Diagonal> diagonalOf(const Hamiltonian &hamiltonian) {
    return engine.diagonals.get(lastLayout(), hamiltonian.strings, hamiltonian.coefficients);
  }

  /// Adds the calls of a memory pass, after those of `opening`. Returns the table that they read.
  template <typename Opening>
  std::shared_ptr<const Diagonal> addPasses(MemoryPassRunner &runner, const MemoryPass &memoryPass,
                                            const Layout &layout, std::span<double> derivatives,
                                            Opening opening) {
    std::shared_ptr<const Diagonal> diagonal;
    for (const Stage &stage : memoryPass.stages) {
      runner.enter(stage);
      if (&stage == &memoryPass.stages.front())
        opening();
      for (const Pass &pass : stage.passes) {
        if (!pass.isPhase) {
          runner.rotate(pass, plan->operations, binding.angles, derivatives);
          continue;
        }
        const uint32_t step = plan->operations[pass.operations.front()].step;
        const auto &strings = std::get<EvolveStep>(plan->circuit.steps[step]).strings;
        const std::vector<double> &coefficients = *binding.coefficients[step];
        const Angle &time = binding.angles[pass.operations.front()];
        if (runner.factoredPhase(*strings, coefficients, time))
          continue;
        diagonal = engine.diagonals.get(layout, strings, coefficients);
        runner.phase(*diagonal, time, derivatives);
      }
    }
    return diagonal;
  }

  /// If the observable's table is at hand, the last memory pass also adds its mean to `mean`.
  /// Returns whether it did.
  bool simulate(const Hamiltonian *observable = nullptr, double *mean = nullptr) {
    engine.settings.usage->note(plan->simulator.name());
    plan->simulator.active = this;
    std::list<State *> &resident = plan->simulator.resident;
    Amplitudes fresh(plan->layout, engine.memory);
    const bool isUniform = plan->circuit.start.kind == StartKind::Plus;
    if (!isUniform)
      writeStart(fresh, plan->circuit.start, binding.arguments, threads());
    std::optional<Reach> reach;
    if (const Layout &layout = plan->layout;
        plan->circuit.start.kind == StartKind::Bits && layout.ranks() == 1)
      reach = {
          (layout.flipsOf(basisOf(plan->circuit.start, binding.arguments)) >> layout.laneBits) *
          layout.pairBytes()};

    std::shared_ptr<const Diagonal> measured;
    engine.settings.show(0, plan->tripCount);
    for (unsigned done = 0; const CommunicationPhase &communicationPhase : plan->forward) {
      enter(communicationPhase, fresh);
      for (const MemoryPass &memoryPass : communicationPhase.memoryPasses) {
        MemoryPassRunner runner(engine, memoryPass, fresh);
        const auto diagonal = addPasses(runner, memoryPass, fresh.layout, {}, [&] {
          if (isUniform && &memoryPass == &plan->forward.front().memoryPasses.front())
            runner.fillUniformly();
        });
        if (observable && &memoryPass == &plan->forward.back().memoryPasses.back() &&
            communicationPhase.crossings.empty())
          measured =
              engine.diagonals.find(fresh.layout, *observable->strings, observable->coefficients);
        if (measured)
          runner.measure(*measured, mean);
        runner.run(reach ? &*reach : nullptr);
        engine.settings.show(++done, plan->tripCount);
      }
      for (const uint32_t operation : communicationPhase.crossings)
        rotateAcrossRanks(fresh, plan->operations[operation].string,
                          binding.angles[operation].value, threads());
    }
    amplitudes.emplace(std::move(fresh));
    residence = resident.insert(resident.end(), this);
    return measured != nullptr;
  }

  Amplitudes &simulated() {
    if (!amplitudes)
      simulate();
    std::list<State *> &resident = plan->simulator.resident;
    plan->simulator.active = this;
    resident.splice(resident.end(), resident, residence);
    return amplitudes.value();
  }

  std::shared_ptr<Plan> plan;
  Engine &engine;
  Binding binding;
  std::optional<Amplitudes> amplitudes;
  std::list<State *>::iterator residence;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments));
}

StateVectorSimulator::StateVectorSimulator(KernelCompiler &compiler, Memory &memory,
                                           SimulatorSettings settings)
    : engine(compiler, memory, std::move(settings)) {
  // A tile shares L2 with its table and an adjoint.
  if (engine.settings.tileBytes == 0)
    engine.settings.tileBytes =
        std::max<size_t>(cacheBytes(_SC_LEVEL2_CACHE_SIZE, 1 << 20) / 4, 1 << 17);
  if (engine.settings.blockBytes == 0)
    engine.settings.blockBytes = cacheBytes(_SC_LEVEL1_DCACHE_SIZE, 32 << 10) / 2;
  memory.reclaim = [this] {
    if (resident.empty() || resident.front() == active)
      return engine.diagonals.dropOldest();
    resident.front()->forget();
    return true;
  };
}

std::shared_ptr<CircuitPlan> StateVectorSimulator::plan(Circuit circuit) {
  if (circuit.qubits > mostQubits)
    engine.memory.refuse(
        std::ldexp(2.0 * static_cast<double>(bytesPerReal(engine.settings.precision)),
                   static_cast<int>(circuit.qubits)),
        "the state of " + countOf(circuit.qubits, "qubit"), "use fewer qubits");
  return std::make_shared<Plan>(*this, std::move(circuit));
}

} // namespace
} // namespace qopt::statevector

std::unique_ptr<qopt::Simulator> qopt::makeStateVectorSimulator(KernelCompiler &compiler,
                                                                Memory &memory,
                                                                SimulatorSettings settings) {
  return std::make_unique<statevector::StateVectorSimulator>(compiler, memory, std::move(settings));
}

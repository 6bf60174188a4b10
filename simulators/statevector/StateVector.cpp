#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "simulators/statevector/Evolution.h"
#include "simulators/statevector/Measurements.h"
#include "simulators/statevector/Sampling.h"

#include <algorithm>
#include <cmath>

namespace qopt::statevector {
namespace {

/// The count of amplitudes must fit in a signed 64-bit integer.
constexpr unsigned mostQubits = 62;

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
      : simulator(simulator), evolution(simulator.engine, std::move(recorded), false) {}

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments & /*arguments*/,
                    double /*budget*/) override {
    const auto size = static_cast<double>(layout.size());
    double work = 2e4 + size * (5 + 0.2 * static_cast<double>(evolution.operations.size()));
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
           ", " + countOf(evolution.memoryPassCount, "trip") + " through memory";
  }

  StateVectorSimulator &simulator;
  Evolution evolution;
  const Circuit &circuit = evolution.circuit;
  const Layout &layout = evolution.layouts.front();
};

class State final : public SimulatedState {
public:
  State(std::shared_ptr<Plan> owner, CircuitArguments arguments)
      : plan(std::move(owner)), engine(plan->simulator.engine),
        binding(plan->circuit, plan->evolution.operations, std::move(arguments)) {}
  ~State() override { forget(); }

  void forget() {
    if (amplitudes)
      plan->simulator.resident.erase(residence);
    amplitudes.reset();
  }

  double expect(const HamiltonianPtr &observable) override {
    double mean = observable->constant;
    const bool wasMeasured = !amplitudes && simulate(Evolution::Mean{*observable, mean});
    Amplitudes &state = simulated();
    if (!wasMeasured)
      mean += plan->evolution.meanOf(*diagonalOf(*observable), state);
    return mean + expectOffDiagonal(state, *observable, engine);
  }

  std::vector<double> spins() override { return spinsOf(simulated(), threads()); }

  std::vector<double> means(const PauliList &strings) override {
    if (!strings.isDiagonal() || strings.isOneQubit() ||
        strings.size() < fewestTransformedProducts || plan->layout.ranks() > 1 ||
        !engine.memory.fits(std::ldexp(4 * sizeof(double), static_cast<int>(plan->circuit.qubits))))
      return SimulatedState::means(strings);
    const std::vector<double> all = productMeansOf(simulated());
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
    const Layout &layout = plan->layout;
    engine.memory.require(
        std::ldexp(6 * sizeof(std::complex<double>), static_cast<int>(layout.qubits)),
        "the entropy of " + countOf(layout.qubits, "qubit"), "use --simulator mps");
    return entropiesOf(amplitudesOf(simulated()), engine.settings.poll);
  }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    engine.memory.require(2 * plan->layout.bytes(),
                          "the gradient of " + countOf(plan->circuit.qubits, "qubit") +
                              (plan->layout.ranks() > 1 ? ", on each rank," : ""),
                          engine.adviceOnSize());
    Amplitudes &state = simulated();
    Amplitudes adjoint(state.layout, engine.memory);
    const auto *hamiltonian = std::get_if<HamiltonianPtr>(&observable);
    std::shared_ptr<const Diagonal> seed;
    if (hamiltonian && (*hamiltonian)->strings->isDiagonal())
      seed = diagonalOf(**hamiltonian);
    else
      applyObservable(observable, state, adjoint, threads());
    std::vector<double> derivatives =
        plan->evolution.backward(state, adjoint, binding, std::move(seed));
    forget(); // Going backwards has undone the state.
    return derivatives;
  }

private:
  unsigned threads() const { return engine.settings.threads; }

  std::shared_ptr<const Diagonal> diagonalOf(const Hamiltonian &hamiltonian) {
    return engine.diagonals.get(plan->evolution.lastLayout(), hamiltonian.strings,
                                hamiltonian.coefficients);
  }

  /// Returns whether it has also taken the mean.
  bool simulate(std::optional<Evolution::Mean> mean = std::nullopt) {
    engine.settings.usage->note(plan->simulator.name());
    plan->simulator.active = this;
    std::list<State *> &resident = plan->simulator.resident;
    Amplitudes fresh(plan->layout, engine.memory);
    const bool wasMeasured = plan->evolution.forward(fresh, binding, true, mean);
    amplitudes.emplace(std::move(fresh));
    residence = resident.insert(resident.end(), this);
    return wasMeasured;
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

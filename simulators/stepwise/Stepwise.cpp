#include "simulators/stepwise/Stepwise.h"

#include "simulators/statevector/Evolution.h"
#include "simulators/statevector/Measurements.h"
#include "simulators/statevector/Sampling.h"
#include "simulators/stepwise/Branches.h"

#include <algorithm>
#include <cmath>

namespace qopt {

using namespace statevector;
using namespace stepwise;

void UnitaryPiece::add(CircuitStep step, const CircuitArguments &whole) {
  Circuit lone{.start = {StartKind::Plus}, .steps = {std::move(step)}};
  forEachOperand(
      lone,
      [&](ScalarOperand &scalar) {
        if (!scalar.argument)
          return;
        arguments.scalars.push_back(scalar.in(whole));
        sources.emplace_back(std::exchange(*scalar.argument, sources.size()), 1);
      },
      [&](ArrayOperand &array) {
        arguments.arrays.push_back(array.in(whole));
        array = {static_cast<uint32_t>(arguments.arrays.size() - 1)};
      });
  circuit.steps.push_back(std::move(lone.steps.front()));
}

void UnitaryPiece::addPhase(const BasisTable &energies, double weight, uint32_t time,
                            const CircuitArguments &whole) {
  add(EvolveStep{tabulatedStrings(), {std::nullopt, energies}, {time}}, whole);
  arguments.scalars.back() *= sources.back().second = weight;
}

struct StepwiseSimulator::Shared {
  std::shared_ptr<Evolution> evolutionOf(const Circuit &circuit) {
    constexpr size_t mostKept = 64;
    const auto known = std::ranges::find_if(
        evolutions, [&](const auto &each) { return each->circuit == circuit; });
    if (known != evolutions.end())
      evolutions.splice(evolutions.begin(), evolutions, known);
    else
      evolutions.push_front(std::make_shared<Evolution>(engine, circuit, true));
    if (evolutions.size() > mostKept)
      evolutions.pop_back();
    return evolutions.front();
  }

  Engine engine;
  size_t trajectories;
  uint64_t seed;
  std::list<std::shared_ptr<Evolution>> evolutions; ///< Most recently used first.
};

namespace {

bool hasOnlyZ(const PauliString &string) {
  return std::ranges::all_of(string, [](uint32_t factor) { return letterOf(factor) == Pauli::Z; });
}

class State final : public StepwiseState {
public:
  State(StepwiseSimulator::Shared &shared, StepwiseCircuit given)
      : shared(shared), engine(shared.engine), circuit(std::move(given)),
        units(circuit.pieces.size()) {
    for (size_t index = 0; index < units.size(); ++index) {
      const StepwiseCircuit::Piece &piece = circuit.pieces[index];
      if (const auto *unitary = std::get_if<UnitaryPiece>(&piece)) {
        const std::shared_ptr<Evolution> evolution = shared.evolutionOf(unitary->circuit);
        units[index] = {evolution,
                        Binding(evolution->circuit, evolution->operations, unitary->arguments)};
      }
      isPure &= std::holds_alternative<UnitaryPiece>(piece) ||
                std::holds_alternative<ProjectorPiece>(piece);
    }
  }

  double expect(const HamiltonianPtr &observable) override {
    return averaged([&](Amplitudes &state) { return std::vector{meanOf(*observable, state)}; })[0];
  }

  std::vector<double> means(const PauliList &strings) override {
    const auto diagonalCount =
        static_cast<size_t>(std::ranges::count_if(strings.strings(), hasOnlyZ));
    return averaged([&](Amplitudes &state) {
      std::vector<double> diagonal;
      if (diagonalCount >= fewestTransformedProducts)
        diagonal = productMeansOf(state);
      std::vector<double> values;
      for (const PauliString &string : strings.strings())
        values.push_back(!diagonal.empty() && hasOnlyZ(string)
                             ? diagonal[masksOf(string).z]
                             : meanOf(Hamiltonian(TermSum({string, 1}), 0), state));
      return values;
    });
  }

  double expectTable(const BasisTable &energies) override {
    return averaged([&](Amplitudes &state) {
      return std::vector{meanOf(*engine.diagonals.get(state.layout, energies), state)};
    })[0];
  }

  std::vector<double> spins() override {
    return averaged([&](Amplitudes &state) { return spinsOf(state, threads()); });
  }

  std::vector<double> probabilities() override { return averaged(probabilitiesOf); }

  std::vector<Level> distribution(const HamiltonianPtr &cost) override {
    return isPure ? distributionOf(simulated(), *cost, engine.memory, threads())
                  : levelsOf(probabilities(), *cost);
  }

  Samples sample(size_t shots, RandomStream &random) override {
    if (isPure)
      return sampleFrom(simulated(), shots, random, threads());
    Samples all(circuit.qubits);
    walk().draw(initial(), shots, random, [&](Amplitudes &state, double count) {
      const Samples own = sampleFrom(state, static_cast<size_t>(count), random, threads());
      for (size_t row = 0; row < own.size(); ++row)
        all.append(own.row(row));
    });
    for (size_t row = 1; row < shots; ++row)
      std::swap(all.row(row)[0], all.row(random.below(row + 1))[0]);
    return all;
  }

  std::vector<double> entropies() override {
    if (!isPure)
      throw Error(
          "a state after a measurement or a channel is mixed, so it has no entanglement entropy");
    requireList(6, "the entropy of ");
    return entropiesOf(amplitudesOf(simulated()), engine.settings.poll);
  }

  std::vector<Amplitude> amplitudes() override {
    requireList(4, "the list of amplitudes of ");
    std::vector<Amplitude> all = amplitudesOf(simulated());
    if (droppedSign() < 0)
      std::ranges::transform(all, all.begin(), std::negate());
    return all;
  }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    if (!isPure)
      return std::nullopt;
    Amplitudes adjoint(simulated().layout, engine.memory);
    applyObservable(observable, simulated(), adjoint, threads());
    return backward(adjoint);
  }

  std::vector<double> gradientOfOverlap(std::span<const Amplitude> weights) override {
    const Layout &layout = simulated().layout;
    Amplitudes adjoint(layout, engine.memory);
    // The way back differentiates twice the real part, and a narrow state is stored several times.
    const double factor =
        droppedSign() / 2 / simulated().scale *
        std::sqrt(static_cast<double>(weights.size()) / static_cast<double>(layout.size()));
    for (uint64_t index = 0; index < layout.size(); ++index)
      adjoint.store(index, factor * weights[layout.basisAt(index)]);
    return backward(adjoint);
  }

private:
  struct Unit {
    std::shared_ptr<Evolution> evolution;
    std::optional<Binding> binding;
  };

  unsigned threads() const { return engine.settings.threads; }
  static State &of(const std::shared_ptr<StepwiseState> &state) {
    return static_cast<State &>(*state);
  }
  static const Amplitudes *targetOf(const ProjectorPiece &piece) {
    return piece.target ? &of(piece.target).simulated() : nullptr;
  }

  void requireList(double copies, const std::string &what) const {
    engine.memory.require(std::ldexp(copies * sizeof(Amplitude), static_cast<int>(circuit.qubits)),
                          what + countOf(circuit.qubits, "qubit"));
  }

  double meanOf(const Diagonal &diagonal, Amplitudes &state) const {
    return units.front().evolution->meanOf(diagonal, state);
  }

  double meanOf(const Hamiltonian &observable, Amplitudes &state) const {
    double mean = observable.constant + expectOffDiagonal(state, observable, engine);
    if (std::ranges::any_of(observable.strings->strings(), hasOnlyZ))
      mean += meanOf(
          *engine.diagonals.get(state.layout, observable.strings, observable.coefficients), state);
    return mean;
  }

  /// The kernels take the cosine of every rotation to be positive.
  double droppedSign() const {
    double sign = 1;
    for (const auto &[evolution, binding] : units)
      for (size_t index = 0; binding && index < binding->angles.size(); ++index)
        if (evolution->operations[index].role != Operation::Role::Phase &&
            std::cos(binding->angles[index].value) < 0)
          sign = -sign;
    return sign;
  }

  /// Without a base, the first piece writes the start.
  Amplitudes initial() {
    engine.settings.usage->note("statevector");
    return circuit.base
               ? copyOf(of(circuit.base).simulated(), threads())
               : Amplitudes(Evolution::generalLayout(engine, circuit.qubits), engine.memory);
  }

  void applyUnitary(size_t index, Amplitudes &state) const {
    if (const auto &[evolution, binding] = units[index]; binding) {
      evolution->forward(state, *binding, index == 0 && !circuit.base);
      return;
    }
    const auto &piece = std::get<ProjectorPiece>(circuit.pieces[index]);
    const Amplitude change = std::polar(1.0, -piece.weight * piece.time) - 1.0;
    addMultiple(state, change * overlapWith(targetOf(piece), state, threads()), targetOf(piece),
                threads());
  }

  BranchWalk walk() const {
    return {circuit.pieces, [this](size_t index, Amplitudes &state) { applyUnitary(index, state); },
            threads()};
  }

  Amplitudes &simulated() {
    if (!pure) {
      // Nobody else can ask for the base's amplitudes any more, so they need no copy.
      const bool isHeir = circuit.base.use_count() == 1;
      Amplitudes state = isHeir ? std::move(of(circuit.base).simulated()) : initial();
      if (isHeir)
        engine.settings.usage->note("statevector");
      for (size_t index = 0; index < units.size(); ++index)
        applyUnitary(index, state);
      pure.emplace(std::move(state));
      circuit.base = nullptr; // A long chain of states must not keep all their amplitudes.
    }
    return *pure;
  }

  std::vector<double> backward(Amplitudes &adjoint) {
    Amplitudes state = copyOf(simulated(), threads());
    std::vector<double> derivatives(circuit.scalars);
    for (size_t index = units.size(); index-- > 0;) {
      if (const auto &[evolution, binding] = units[index]; binding) {
        const std::vector<double> own = evolution->backward(state, adjoint, *binding, nullptr);
        for (size_t scalar = 0;
             const auto &[source, factor] : std::get<UnitaryPiece>(circuit.pieces[index]).sources)
          derivatives[source] += factor * own[scalar++];
        continue;
      }
      const auto &piece = std::get<ProjectorPiece>(circuit.pieces[index]);
      const Amplitudes *target = targetOf(piece);
      const Amplitude ofState = overlapWith(target, state, threads());
      const Amplitude ofAdjoint = overlapWith(target, adjoint, threads());
      derivatives[piece.source] +=
          2 * piece.weight * state.scale * state.scale * (std::conj(ofAdjoint) * ofState).imag();
      const Amplitude change = std::polar(1.0, piece.weight * piece.time) - 1.0;
      addMultiple(state, change * ofState, target, threads());
      addMultiple(adjoint, change * ofAdjoint, target, threads());
    }
    return derivatives;
  }

  /// Over all branches while they are no more than the trajectories would be, and otherwise over
  /// those, with the largest standard error noted.
  std::vector<double> averaged(const std::function<std::vector<double>(Amplitudes &)> &measure) {
    if (isPure)
      return measure(simulated());
    std::vector<double> sums;
    std::vector<double> squares;
    const auto add = [&](Amplitudes &state, double weight) {
      const std::vector<double> values = measure(state);
      sums.resize(values.size());
      squares.resize(values.size());
      for (size_t index = 0; index < values.size(); ++index) {
        sums[index] += weight * values[index];
        squares[index] += weight * values[index] * values[index];
      }
    };
    if (!hasManyBranches && walk().followAll(initial(), shared.trajectories, add))
      return sums;
    hasManyBranches = true;
    sums.clear();
    squares.clear();
    const auto runs = static_cast<double>(shared.trajectories);
    RandomStream random(shared.seed, UINT64_MAX);
    walk().draw(initial(), shared.trajectories, random,
                [&](Amplitudes &state, double count) { add(state, count / runs); });
    double variance = 0;
    for (size_t index = 0; index < sums.size(); ++index)
      variance = std::max(variance, squares[index] - sums[index] * sums[index]);
    engine.settings.usage->noteError(std::sqrt(variance / runs));
    return sums;
  }

  StepwiseSimulator::Shared &shared;
  Engine &engine;
  StepwiseCircuit circuit;
  std::vector<Unit> units; ///< By piece. The first is unitary.
  bool isPure = true;
  bool hasManyBranches = false;
  std::optional<Amplitudes> pure;
};

} // namespace

StepwiseSimulator::StepwiseSimulator(KernelCompiler &compiler, Memory &memory,
                                     SimulatorSettings settings, size_t trajectories, uint64_t seed)
    : shared(new Shared{{compiler, memory, std::move(settings)}, trajectories, seed}) {}

StepwiseSimulator::~StepwiseSimulator() = default;

std::shared_ptr<StepwiseState> StepwiseSimulator::bind(StepwiseCircuit circuit) {
  return std::make_shared<State>(*shared, std::move(circuit));
}

} // namespace qopt

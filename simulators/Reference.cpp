#include "core/Diagnostic.h"
#include "core/Polling.h"
#include "simulators/Simulator.h"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>

// Written to be read, not to be fast. It shares no arithmetic with the other simulators: gates are
// textbook matrices here, and strings act letter by letter.

namespace qopt {
namespace {

using Complex = std::complex<double>;
using Amplitudes = std::vector<Complex>;
using Matrix = std::array<Complex, 4>;

constexpr Complex i(0, 1);
constexpr Matrix pauliX{0, 1, 1, 0};
constexpr Matrix pauliY{0, Complex(0, -1), i, 0};
constexpr Matrix pauliZ{1, 0, 0, -1};

/// Acts on `target` wherever all of `controls` are 1.
void applyMatrix(Amplitudes &state, const Matrix &matrix, uint32_t target, uint64_t controls = 0) {
  Polling::poll();
  const uint64_t bit = uint64_t{1} << target;
  for (uint64_t index = 0; index < state.size(); ++index) {
    if ((index & bit) != 0 || (index & controls) != controls)
      continue;
    const Complex zero = state[index];
    const Complex one = state[index | bit];
    state[index] = matrix[0] * zero + matrix[1] * one;
    state[index | bit] = matrix[2] * zero + matrix[3] * one;
  }
}

Amplitudes times(const PauliString &string, Amplitudes state) {
  for (const uint32_t factor : string) {
    const Pauli letter = letterOf(factor);
    applyMatrix(state,
                letter == Pauli::X   ? pauliX
                : letter == Pauli::Y ? pauliY
                                     : pauliZ,
                qubitOf(factor));
  }
  return state;
}

void rotate(Amplitudes &state, const PauliString &string, double time) {
  const Amplitudes turned = times(string, state);
  const double cosine = std::cos(time);
  const Complex sine = i * std::sin(time);
  for (size_t index = 0; index < state.size(); ++index)
    state[index] = cosine * state[index] - sine * turned[index];
}

/// exp(-i (x X + y Y + z Z)).
Matrix exponential(double x, double y, double z) {
  const double angle = std::hypot(x, y, z);
  const Complex s = -i * (angle == 0 ? 1 : std::sin(angle) / angle);
  return {std::cos(angle) + s * z, s * (x - i * y), s * (x + i * y), std::cos(angle) - s * z};
}

void apply(Amplitudes &state, const GateStep &step, const CircuitArguments &arguments) {
  const double half = step.angle.in(arguments) / 2;
  const uint32_t first = step.qubits.front();
  const uint32_t last = step.qubits.back();
  const auto one = [&](const Matrix &matrix) { applyMatrix(state, matrix, first); };
  const auto controlled = [&](const Matrix &matrix, uint32_t control, uint32_t target) {
    applyMatrix(state, matrix, target, uint64_t{1} << control);
  };
  const auto pair = [&](Pauli letter) {
    rotate(state, {pauliFactor(letter, first), pauliFactor(letter, last)}, half);
  };
  constexpr double root = 1 / std::numbers::sqrt2;
  // clang-format off
  switch (step.gate) {
  case Gate::H: return one({root, root, root, -root});
  case Gate::X: return one(pauliX);
  case Gate::Y: return one(pauliY);
  case Gate::Z: return one(pauliZ);
  case Gate::S: return one({1, 0, 0, i});
  case Gate::Sdg: return one({1, 0, 0, -i});
  case Gate::T: return one({1, 0, 0, Complex(root, root)});
  case Gate::Tdg: return one({1, 0, 0, Complex(root, -root)});
  case Gate::Sx: return one({0.5 + 0.5 * i, 0.5 - 0.5 * i, 0.5 - 0.5 * i, 0.5 + 0.5 * i});
  case Gate::Rx: return one(exponential(half, 0, 0));
  case Gate::Ry: return one(exponential(0, half, 0));
  case Gate::Rz: return one(exponential(0, 0, half));
  case Gate::Cx: return controlled(pauliX, first, last);
  case Gate::Cy: return controlled(pauliY, first, last);
  case Gate::Cz: return controlled(pauliZ, first, last);
  case Gate::Rxx: return pair(Pauli::X);
  case Gate::Ryy: return pair(Pauli::Y);
  case Gate::Rzz: return pair(Pauli::Z);
  case Gate::Swap:
    controlled(pauliX, first, last);
    controlled(pauliX, last, first);
    return controlled(pauliX, first, last);
  // The language's gates are spelled out above, so that this simulator checks the table.
  default:
    for (const Rotation &part : pauliFormOf(step.gate, step.qubits, 2 * half))
      rotate(state, part.string, part.angle.constant / 2);
  }
  // clang-format on
}

void apply(Amplitudes &state, const EvolveStep &step, const CircuitArguments &arguments) {
  const PauliList &strings = *step.strings;
  const auto coefficients = step.keptCoefficients(arguments);
  const double time = step.time.in(arguments);
  if (strings.isDiagonal()) {
    Hamiltonian cost;
    cost.strings = step.strings;
    cost.coefficients = *coefficients;
    for (uint64_t index = 0; index < state.size(); ++index) {
      Polling::poll();
      state[index] *= std::polar(1.0, -time * cost.energy({&index, 1}));
    }
  } else if (step.kind == EvolutionKind::OneQubit) {
    std::vector<std::array<double, 4>> axes(strings.width());
    for (size_t term = 0; term < strings.size(); ++term)
      for (const uint32_t factor : strings[term])
        axes[qubitOf(factor)][factor & 3] += time * (*coefficients)[term];
    for (uint32_t qubit = 0; qubit < axes.size(); ++qubit)
      applyMatrix(state, exponential(axes[qubit][1], axes[qubit][3], axes[qubit][2]), qubit);
  } else {
    const std::vector<uint32_t> order = step.rotationOrder();
    for (uint32_t round = 0; round < step.rounds(); ++round)
      for (const uint32_t term : order)
        rotate(state, strings[term], time * (*coefficients)[term] / step.slices());
  }
}

Amplitudes startOf(const Circuit &circuit, const CircuitArguments &arguments) {
  Amplitudes state(size_t{1} << circuit.qubits);
  if (circuit.start.kind == StartKind::Bits) {
    uint64_t index = 0;
    for (uint32_t qubit = 0; qubit < circuit.qubits; ++qubit)
      index |= uint64_t{(*circuit.start.bits.in(arguments))[qubit] != 0} << qubit;
    state[index] = 1;
    return state;
  }
  for (uint64_t index = 0; index < state.size(); ++index)
    if (circuit.start.kind == StartKind::Plus ||
        static_cast<uint32_t>(std::popcount(index)) == circuit.start.weight)
      state[index] = 1;
  const double norm = std::sqrt(std::ranges::count(state, Complex(1)));
  for (Complex &amplitude : state)
    amplitude /= norm;
  return state;
}

class ReferenceSimulator final : public Simulator {
public:
  ReferenceSimulator(Memory &memory, SimulatorSettings settings)
      : memory(memory), settings(std::move(settings)) {}

  std::string_view name() const override { return "reference"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override;

  Amplitudes simulate(const Circuit &circuit, const CircuitArguments &arguments) {
    settings.usage->note(name());
    Amplitudes state = startOf(circuit, arguments);
    for (const CircuitStep &step : circuit.steps) {
      settings.poll();
      visitPlain(step, [&](const auto &known) { apply(state, known, arguments); });
    }
    return state;
  }

private:
  Memory &memory;
  SimulatorSettings settings;
};

class ReferenceState final : public SimulatedState {
public:
  ReferenceState(uint32_t qubits, Amplitudes state) : qubits(qubits), state(std::move(state)) {}

  double expect(const HamiltonianPtr &observable) override {
    double sum = observable->constant;
    for (size_t term = 0; term < observable->coefficients.size(); ++term)
      sum += observable->coefficients[term] * mean((*observable->strings)[term]);
    return sum;
  }

  std::vector<double> spins() override {
    std::vector<double> means(qubits);
    for (uint32_t qubit = 0; qubit < qubits; ++qubit)
      means[qubit] = mean({pauliFactor(Pauli::Z, qubit)});
    return means;
  }

  std::vector<Level> distribution(const HamiltonianPtr &cost) override {
    return levelsOf(probabilities(), *cost);
  }

  std::vector<double> entropies() override {
    return entropiesOf(state, [] {});
  }

  std::vector<double> probabilities() override {
    std::vector<double> result(state.size());
    std::ranges::transform(state, result.begin(), [](Complex value) { return std::norm(value); });
    return result;
  }

  Samples sample(size_t shots, RandomStream &random) override {
    std::vector<double> cumulative = probabilities();
    std::partial_sum(cumulative.begin(), cumulative.end(), cumulative.begin());
    Samples samples(qubits, shots);
    for (size_t shot = 0; shot < shots; ++shot) {
      const double point = (1 - random.uniform()) * cumulative.back();
      samples.row(shot)[0] = std::ranges::lower_bound(cumulative, point) - cumulative.begin();
    }
    return samples;
  }

private:
  double mean(const PauliString &string) const {
    const Amplitudes turned = times(string, state);
    double sum = 0;
    for (size_t index = 0; index < state.size(); ++index)
      sum += (std::conj(state[index]) * turned[index]).real();
    return sum;
  }

  uint32_t qubits;
  Amplitudes state;
};

class ReferencePlan final : public CircuitPlan {
public:
  ReferencePlan(ReferenceSimulator &simulator, Circuit circuit)
      : simulator(simulator), circuit(std::move(circuit)) {}

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override {
    return std::make_unique<ReferenceState>(circuit.qubits, simulator.simulate(circuit, arguments));
  }
  Estimate estimate(const Measurement & /*measurement*/, const CircuitArguments & /*arguments*/,
                    double /*budget*/) override {
    return {std::ldexp(20 * static_cast<double>(circuit.steps.size()),
                       static_cast<int>(circuit.qubits)),
            "every amplitude, in plain scalar code"};
  }

private:
  ReferenceSimulator &simulator;
  Circuit circuit;
};

std::shared_ptr<CircuitPlan> ReferenceSimulator::plan(Circuit circuit) {
  memory.require(std::ldexp(2 * sizeof(Complex), static_cast<int>(circuit.qubits)),
                 "the reference simulation of " + countOf(circuit.qubits, "qubit"),
                 "use --simulator statevector, or fewer qubits");
  return std::make_shared<ReferencePlan>(*this, std::move(circuit));
}

} // namespace

std::unique_ptr<Simulator> makeReferenceSimulator(Memory &memory, SimulatorSettings settings) {
  return std::make_unique<ReferenceSimulator>(memory, std::move(settings));
}

} // namespace qopt

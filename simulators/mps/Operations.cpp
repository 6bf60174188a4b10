#include "simulators/mps/Operations.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

namespace qopt::mps {
namespace {

constexpr Local onZero{1, 0, 0, 0};
constexpr Local onOne{0, 0, 0, 1};

class Builder {
public:
  Builder(std::span<const uint32_t> sites, const CircuitArguments &arguments, bool keepsZeros)
      : sites(sites), arguments(arguments), keepsZeros(keepsZeros) {}

  void add(const EvolveStep &step, std::span<const Instruction> instructions) {
    const auto coefficients = step.keptCoefficients(arguments);
    const double time = step.time.in(arguments) / step.slices();
    std::map<uint32_t, std::array<double, 4>> axes;
    std::map<uint32_t, std::vector<Operation::Factor>> fans;
    const size_t start = operations.size();
    for (const Instruction &instruction : instructions) {
      Polling::poll();
      const double angle = time * (*coefficients)[instruction.term];
      const auto [low, high] = std::minmax(sites[qubitOf(instruction.string.front())],
                                           sites[qubitOf(instruction.string.back())]);
      if (angle == 0 && !keepsZeros)
        continue;
      if (step.kind == EvolutionKind::OneQubit)
        axes[low][instruction.string[0] & 3] += angle;
      else if (step.strings->isDiagonal() && instruction.string.size() == 2)
        fans[low].push_back({high, {exponential(0, 0, angle), exponential(0, 0, -angle)}});
      else
        rotate(instruction.string, angle);
    }
    for (const auto &[site, axis] : axes)
      operations.push_back({{{site, {exponential(axis[1], axis[3], axis[2])}}}});
    for (auto &[site, factors] : fans) {
      factors.push_back({site, {onZero, onOne}});
      push(std::move(factors));
    }
    if (step.kind == EvolutionKind::Commuting)
      std::ranges::stable_sort(std::span(operations).subspan(start), {}, &Operation::first);
  }

  /// Gates that are real up to a phase get real matrices.
  void add(const GateStep &step, std::span<const Instruction> /*instructions*/) {
    constexpr double root = 1 / std::numbers::sqrt2;
    const uint32_t first = sites[step.qubits.front()];
    const uint32_t last = sites[step.qubits.back()];
    const auto one = [&](Local matrix) { operations.push_back({{{first, {matrix}}}}); };
    const auto controlled = [&](uint32_t control, uint32_t target, Pauli letter) {
      push({{control, {onZero, onOne}}, {target, {identity, matrixOf(letter)}}});
    };
    // clang-format off
    switch (step.gate) {
    case Gate::H: return one({root, root, root, -root});
    case Gate::X: return one(matrixOf(Pauli::X));
    case Gate::Y: return one({0, -1, 1, 0});
    case Gate::Z: return one(matrixOf(Pauli::Z));
    case Gate::Cx: return controlled(first, last, Pauli::X);
    case Gate::Cy: return controlled(first, last, Pauli::Y);
    case Gate::Cz: return controlled(first, last, Pauli::Z);
    case Gate::Swap:
      controlled(first, last, Pauli::X);
      controlled(last, first, Pauli::X);
      return controlled(first, last, Pauli::X);
    default: break;
    }
    // clang-format on
    for (const auto &[string, time] : rotationsOf(step.gate, step.qubits))
      rotate(string, time * (infoOf(step.gate).hasAngle ? step.angle.in(arguments) : 1));
  }

  std::vector<Operation> operations;

private:
  void push(std::vector<Operation::Factor> factors) {
    std::ranges::sort(factors, {}, &Operation::Factor::site);
    operations.push_back({std::move(factors)});
  }

  /// Each Y gives its i to the sine, which is then real for an odd number of them.
  void rotate(const PauliString &string, double angle) {
    if (checkedAngle(angle) == 0 && !keepsZeros)
      return;
    Complex sine(0, -std::sin(angle));
    std::vector<Operation::Factor> factors;
    for (const uint32_t factor : string) {
      const bool isY = letterOf(factor) == Pauli::Y;
      sine *= isY ? Complex(0, 1) : 1;
      factors.push_back({sites[qubitOf(factor)],
                         {identity, isY ? Local{0, -1, 1, 0} : matrixOf(letterOf(factor))}});
    }
    auto &[still, turned] = factors[0].branches;
    still = scaled(still, std::cos(angle));
    turned = scaled(turned, sine);
    if (factors.size() == 1)
      std::ranges::transform(still, std::exchange(turned, {}), still.begin(), std::plus());
    push(std::move(factors));
  }

  std::span<const uint32_t> sites;
  const CircuitArguments &arguments;
  bool keepsZeros;
};

} // namespace

bool Operation::isReal() const {
  return std::ranges::all_of(factors, [](const Factor &factor) {
    return std::ranges::all_of(factor.branches, [](const Local &matrix) {
      return std::ranges::all_of(matrix, [](Complex entry) { return entry.imag() == 0; });
    });
  });
}

std::vector<Operation> operationsOf(const Circuit &circuit,
                                    std::span<const Instruction> instructions,
                                    std::span<const uint32_t> sites,
                                    const CircuitArguments &arguments, bool keepsZeros) {
  Builder builder(sites, arguments, keepsZeros);
  while (!instructions.empty()) {
    Polling::poll();
    const uint32_t step = instructions.front().step;
    const size_t count =
        std::ranges::upper_bound(instructions, step, {}, &Instruction::step) - instructions.begin();
    visitPlain(circuit.steps[step],
               [&](const auto &known) { builder.add(known, instructions.first(count)); });
    instructions = instructions.subspan(count);
  }
  return std::move(builder.operations);
}

} // namespace qopt::mps

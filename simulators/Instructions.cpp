#include "simulators/Instructions.h"

#include "core/Polling.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace qopt {
namespace {

void append(std::vector<Instruction> &instructions, const EvolveStep &evolve, uint32_t step) {
  // Every Trotter round is written out, so this bounds the memory of the list.
  constexpr size_t mostInstructions = 50'000'000;
  const PauliList &strings = *evolve.strings;
  const bool isTrotter = evolve.kind == EvolutionKind::Trotter;
  const size_t rounds = evolve.rounds();
  if (instructions.size() + rounds * strings.size() > mostInstructions)
    throw NotApplicable("this circuit has more than the limit of " +
                            countOf(mostInstructions, "rotation"),
                        "use fewer Trotter steps or layers");
  std::vector<uint32_t> order(strings.size());
  std::iota(order.begin(), order.end(), 0U);
  if (!strings.isDiagonal() && !strings.isOneQubit())
    order = evolve.rotationOrder();
  uint32_t layer = instructions.empty() ? 0 : instructions.back().layer + 1;
  for (size_t round = 0; round < rounds; ++round) {
    Polling::poll();
    for (const uint32_t term : order)
      if (!strings[term].empty())
        instructions.push_back({strings[term], step, term, isTrotter ? layer++ : layer});
  }
}

void append(std::vector<Instruction> &instructions, const GateStep &gate, uint32_t step) {
  Instruction instruction{{}, step, 0, instructions.empty() ? 0 : instructions.back().layer + 1};
  for (const uint32_t qubit : gate.qubits) {
    bool isDiagonal = true;
    for (const GateRotation &rotation : rotationsOf(gate.gate, gate.qubits))
      for (const uint32_t factor : rotation.string)
        isDiagonal &= qubitOf(factor) != qubit || letterOf(factor) == Pauli::Z;
    instruction.string.push_back(pauliFactor(isDiagonal ? Pauli::Z : Pauli::X, qubit));
  }
  instructions.push_back(std::move(instruction));
}

class Extractor {
public:
  Extractor(const Circuit &whole, std::span<const uint32_t> qubits) : whole(whole) {
    for (const uint32_t qubit : qubits)
      numbers.emplace(qubit, numbers.size());
    circuit.qubits = qubits.size();
    circuit.start.kind = whole.start.kind;
    if (whole.start.kind == StartKind::Bits)
      circuit.start.bits = array({whole.start.bits, {qubits.begin(), qubits.end()}});
  }

  void addLayer(std::span<const Instruction *const> instructions) {
    Polling::poll();
    visitPlain(whole.steps[instructions.front()->step],
               [&](const auto &step) { add(step, instructions); });
  }

  Circuit circuit;
  Sourcing sourcing;

private:
  ScalarOperand scalar(const ScalarOperand &source) {
    sourcing.scalars.push_back(source);
    return {static_cast<uint32_t>(sourcing.scalars.size() - 1)};
  }

  ArrayOperand array(Sourcing::Gather gather) {
    sourcing.arrays.push_back(std::move(gather));
    return {static_cast<uint32_t>(sourcing.arrays.size() - 1)};
  }

  void add(GateStep gate, std::span<const Instruction *const> /*instructions*/) {
    for (uint32_t &qubit : gate.qubits)
      qubit = numbers.at(qubit);
    if (infoOf(gate.gate).hasAngle)
      gate.angle = scalar(gate.angle);
    circuit.steps.emplace_back(std::move(gate));
  }

  void add(const EvolveStep &evolve, std::span<const Instruction *const> instructions) {
    std::vector<std::pair<PauliString, uint32_t>> terms;
    for (const Instruction *instruction : instructions) {
      PauliString &string = terms.emplace_back(instruction->string, instruction->term).first;
      for (uint32_t &factor : string)
        factor = pauliFactor(letterOf(factor), numbers.at(qubitOf(factor)));
      std::sort(string.begin(), string.end());
    }
    std::ranges::sort(terms, precedes, [](const auto &term) -> const auto & { return term.first; });
    const bool isTrotter = evolve.kind == EvolutionKind::Trotter;
    Sourcing::Gather gather{evolve.coefficients, {}, 1.0 / evolve.slices()};
    std::vector<PauliString> strings;
    for (auto &[string, term] : terms) {
      strings.push_back(std::move(string));
      gather.indices.push_back(term);
    }
    circuit.steps.emplace_back(
        EvolveStep{std::make_shared<PauliList>(std::move(strings)), array(std::move(gather)),
                   scalar(evolve.time), isTrotter ? EvolutionKind::Commuting : evolve.kind, 0,
                   evolve.prune ? std::optional(scalar(*evolve.prune)) : std::nullopt});
  }

  const Circuit &whole;
  std::unordered_map<uint32_t, uint32_t> numbers;
};

} // namespace

std::vector<Instruction> instructionsOf(const Circuit &circuit) {
  std::vector<Instruction> instructions;
  for (uint32_t step = 0; step < circuit.steps.size(); ++step)
    visitPlain(circuit.steps[step], [&](const auto &known) { append(instructions, known, step); });
  return instructions;
}

CircuitArguments Sourcing::argumentsFrom(const CircuitArguments &whole) const {
  CircuitArguments own;
  for (const ScalarOperand &scalar : scalars)
    own.scalars.push_back(scalar.in(whole));
  for (const auto &[array, indices, factor] : arrays) {
    auto values = std::make_shared<std::vector<double>>(indices.size());
    for (size_t place = 0; place < indices.size(); ++place)
      (*values)[place] = factor * (*array.in(whole))[indices[place]];
    own.arrays.push_back(std::move(values));
  }
  return own;
}

void Sourcing::addGradient(std::span<const double> own, double weight,
                           std::span<double> whole) const {
  for (size_t index = 0; index < scalars.size(); ++index)
    if (const std::optional<uint32_t> argument = scalars[index].argument)
      whole[*argument] += weight * own[index];
}

std::pair<Circuit, Sourcing> subcircuit(const Circuit &whole,
                                        std::span<const Instruction *const> instructions,
                                        std::span<const uint32_t> qubits) {
  Extractor extractor(whole, qubits);
  while (!instructions.empty()) {
    const size_t count = std::ranges::upper_bound(instructions, instructions.front()->layer, {},
                                                  &Instruction::layer) -
                         instructions.begin();
    extractor.addLayer(instructions.first(count));
    instructions = instructions.subspan(count);
  }
  return {std::move(extractor.circuit), std::move(extractor.sourcing)};
}

} // namespace qopt

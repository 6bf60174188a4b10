#include "runtime/simulators/Moves.h"

#include "core/Polling.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace qopt {
namespace {

void append(std::vector<Move> &moves, const EvolveStep &evolve, uint32_t step) {
  constexpr size_t mostMoves = 50'000'000;
  const PauliList &strings = *evolve.strings;
  const bool isTrotter = evolve.kind == EvolutionKind::Trotter;
  const size_t rounds = isTrotter ? evolve.steps : 1;
  if (moves.size() + rounds * strings.size() > mostMoves)
    throw Error("this circuit has more than the limit of " + countOf(mostMoves, "rotation"),
                "use fewer Trotter steps or layers");
  std::vector<size_t> order(strings.size());
  std::iota(order.begin(), order.end(), size_t{0});
  if (!strings.isDiagonal() && !strings.isOneQubit())
    order = trotterOrder(strings);
  uint32_t layer = moves.empty() ? 0 : moves.back().layer + 1;
  for (size_t round = 0; round < rounds; ++round) {
    Polling::poll();
    for (const uint32_t term : order)
      if (!strings[term].empty())
        moves.push_back({strings[term], step, term, isTrotter ? layer++ : layer});
  }
}

void append(std::vector<Move> &moves, const GateStep &gate, uint32_t step) {
  Move move{{}, step, 0, moves.empty() ? 0 : moves.back().layer + 1};
  for (const uint32_t qubit : gate.qubits) {
    bool isDiagonal = true;
    for (const GateRotation &rotation : rotationsOf(gate.gate, gate.qubits))
      for (const uint32_t factor : rotation.string)
        isDiagonal &= qubitOf(factor) != qubit || letterOf(factor) == Pauli::Z;
    move.string.push_back(pauliFactor(isDiagonal ? Pauli::Z : Pauli::X, qubit));
  }
  moves.push_back(std::move(move));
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

  void addLayer(std::span<const Move *const> moves) {
    Polling::poll();
    visitPlain(whole.steps[moves.front()->step], [&](const auto &step) { add(step, moves); });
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

  void add(GateStep gate, std::span<const Move *const> /*moves*/) {
    for (uint32_t &qubit : gate.qubits)
      qubit = numbers.at(qubit);
    if (infoOf(gate.gate).hasAngle)
      gate.angle = scalar(gate.angle);
    circuit.steps.emplace_back(std::move(gate));
  }

  void add(const EvolveStep &evolve, std::span<const Move *const> moves) {
    std::vector<std::pair<PauliString, uint32_t>> terms;
    for (const Move *move : moves) {
      PauliString &string = terms.emplace_back(move->string, move->term).first;
      for (uint32_t &factor : string)
        factor = pauliFactor(letterOf(factor), numbers.at(qubitOf(factor)));
      std::sort(string.begin(), string.end());
    }
    std::ranges::sort(terms, precedes, [](const auto &term) -> const auto & { return term.first; });
    const bool isTrotter = evolve.kind == EvolutionKind::Trotter;
    Sourcing::Gather gather{evolve.coefficients, {}, isTrotter ? 1.0 / evolve.steps : 1};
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

std::vector<Move> movesOf(const Circuit &circuit) {
  std::vector<Move> moves;
  for (uint32_t step = 0; step < circuit.steps.size(); ++step)
    visitPlain(circuit.steps[step], [&](const auto &known) { append(moves, known, step); });
  return moves;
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

std::pair<Circuit, Sourcing> subcircuit(const Circuit &whole, std::span<const Move *const> moves,
                                        std::span<const uint32_t> qubits) {
  Extractor extractor(whole, qubits);
  while (!moves.empty()) {
    const size_t count =
        std::ranges::upper_bound(moves, moves.front()->layer, {}, &Move::layer) - moves.begin();
    extractor.addLayer(moves.first(count));
    moves = moves.subspan(count);
  }
  return {std::move(extractor.circuit), std::move(extractor.sourcing)};
}

} // namespace qopt

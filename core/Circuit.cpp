#include "core/Circuit.h"

#include <boost/container_hash/hash.hpp>

namespace qopt {

std::shared_ptr<const std::vector<double>>
EvolveStep::keptCoefficients(const CircuitArguments &arguments) const {
  const auto &all = coefficients.in(arguments);
  if (!prune)
    return all;
  auto kept = std::make_shared<std::vector<double>>(*all);
  const Pruning pruning =
      pruneTerms(*all, time.in(arguments), kind, slices(), prune->in(arguments));
  for (const size_t term : pruning.dropped)
    (*kept)[term] = 0;
  return kept;
}

std::vector<uint32_t> EvolveStep::rotationOrder() const {
  return sequence.empty() ? productFormula(*strings, 1) : sequence;
}

bool EvolveStep::operator==(const EvolveStep &other) const {
  return coefficients == other.coefficients && time == other.time && steps == other.steps &&
         prune == other.prune && checks == other.checks && guards == other.guards &&
         sequence == other.sequence && *strings == *other.strings;
}

bool CounterdiabaticStep::operator==(const CounterdiabaticStep &other) const {
  return fromWeights == other.fromWeights && toWeights == other.toWeights && order == other.order &&
         steps == other.steps && time == other.time && prune == other.prune &&
         *from == *other.from && *to == *other.to;
}

CircuitArguments CompiledCircuit::completed(CircuitArguments arguments) const {
  for (const auto &derive : derivedArrays)
    arguments.arrays.push_back(std::make_shared<std::vector<double>>(derive(arguments)));
  return arguments;
}

void forEachOperand(CircuitStep &step, const std::function<void(ScalarOperand &)> &scalar,
                    const std::function<void(ArrayOperand &)> &array) {
  const auto ifAny = [&](std::optional<ScalarOperand> &operand) {
    if (operand)
      scalar(*operand);
  };
  if (auto *evolve = std::get_if<EvolveStep>(&step)) {
    array(evolve->coefficients);
    scalar(evolve->time);
    ifAny(evolve->prune);
  } else if (auto *drive = std::get_if<CounterdiabaticStep>(&step)) {
    array(drive->fromWeights);
    array(drive->toWeights);
    ifAny(drive->time);
    ifAny(drive->prune);
  } else if (auto &gate = std::get<GateStep>(step); infoOf(gate.gate).hasAngle) {
    scalar(gate.angle);
  }
}

void forEachOperand(Circuit &circuit, const std::function<void(ScalarOperand &)> &scalar,
                    const std::function<void(ArrayOperand &)> &array) {
  if (circuit.start.kind == StartKind::Bits)
    array(circuit.start.bits);
  for (CircuitStep &step : circuit.steps)
    forEachOperand(step, scalar, array);
}

Circuit withValues(Circuit circuit, const CircuitArguments &arguments) {
  forEachOperand(
      circuit, [&](ScalarOperand &scalar) { scalar = {std::nullopt, scalar.in(arguments)}; },
      [&](ArrayOperand &array) { array = {std::nullopt, array.in(arguments)}; });
  return circuit;
}

size_t Circuit::hash() const {
  size_t hash = qubits;
  for (const CircuitStep &step : steps) {
    if (const auto *evolve = std::get_if<EvolveStep>(&step)) {
      boost::hash_combine(hash, evolve->strings->hash());
    } else if (const auto *gate = std::get_if<GateStep>(&step)) {
      boost::hash_combine(hash, gate->gate);
      boost::hash_combine(hash, gate->qubits);
    } else {
      boost::hash_combine(hash, std::get<CounterdiabaticStep>(step).to->hash());
    }
  }
  return hash;
}

} // namespace qopt

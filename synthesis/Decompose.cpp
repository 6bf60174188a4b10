#include "synthesis/Decompose.h"

#include "core/Polling.h"

#include <numeric>

namespace qopt::synthesis {
namespace {

using enum GateKind;

void appendDecomposed(const Gate &gate, const std::function<bool(GateKind)> &isKept, Gates &gates) {
  const GateInfo &info = infoOf(gate.kind);
  if (!info.isUnitary() || isKept(gate.kind))
    return gates.push_back(gate);
  Gates parts;
  if (gate.kind == Swap)
    parts = {{Cx, gate.a, gate.b}, {Cx, gate.b, gate.a}, {Cx, gate.a, gate.b}};
  else if (gate.isPair() && info.isClifford())
    parts = placed(info.cliffords, gate.a, gate.b);
  else
    for (const Rotation &rotation : gate.pauliForm())
      appendLadder(rotation, parts);
  for (const Gate &part : parts)
    appendDecomposed(part, isKept, gates);
}

} // namespace

void appendLadder(const Rotation &rotation, Gates &gates) {
  const PauliString &string = rotation.string;
  if (string.size() == 1) {
    const Pauli letter = letterOf(string[0]);
    return gates.push_back(turn(letter == Pauli::X   ? Rx
                                : letter == Pauli::Y ? Ry
                                                     : Rz,
                                qubitOf(string[0]), rotation.angle));
  }
  Gates toParity;
  for (const uint32_t factor : string) {
    if (letterOf(factor) == Pauli::Y)
      toParity.push_back({Sdg, qubitOf(factor)});
    if (letterOf(factor) != Pauli::Z)
      toParity.push_back({H, qubitOf(factor)});
  }
  for (size_t place = 1; place < string.size(); ++place)
    toParity.push_back({Cx, qubitOf(string[place - 1]), qubitOf(string[place])});
  gates.insert(gates.end(), toParity.begin(), toParity.end());
  if (!string.empty())
    gates.push_back(turn(Rz, qubitOf(string.back()), rotation.angle));
  for (auto gate = toParity.rbegin(); gate != toParity.rend(); ++gate)
    gates.push_back({infoOf(gate->kind).inverse.value_or(gate->kind), gate->a, gate->b});
}

Gates decomposed(const Gates &gates, const std::function<bool(GateKind)> &isKept) {
  Gates result;
  result.reserve(gates.size());
  for (const Gate &gate : gates) {
    Polling::poll();
    appendDecomposed(gate, isKept, result);
  }
  return result;
}

GateCircuit ladderCircuitOf(const RotationList &list) {
  GateCircuit circuit{.measured = std::vector<uint32_t>(list.qubits)};
  std::iota(circuit.measured.begin(), circuit.measured.end(), 0U);
  for (const RotationList::Step &step : list.steps) {
    Polling::poll();
    if (const auto *gate = std::get_if<Gate>(&step))
      circuit.gates.push_back(*gate);
    else
      appendLadder(std::get<Rotation>(step), circuit.gates);
  }
  return circuit;
}

} // namespace qopt::synthesis

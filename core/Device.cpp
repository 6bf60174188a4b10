#include "core/Device.h"

#include <algorithm>
#include <numbers>

namespace qopt {

std::array<double, 2> Device::Qubit::misreads() const {
  if (misreadZero + misreadOne > 0)
    return {misreadZero, misreadOne};
  return {readoutError, readoutError};
}

void Device::setBasisGates(BasisGates gates) {
  basisGates = std::move(gates);
  const auto first = std::ranges::find(
      basisGates, 2U, [](const BasisGate &gate) { return infoOf(gate.kind).qubits; });
  if (first == basisGates.end())
    throw Error("a device needs a basis gate on two qubits");
  entangler = first->kind;
  usesFractionalGates = entangler != GateKind::Rzz && findBasisGate(GateKind::Rzz);
  if (findBasisGate(GateKind::R))
    gateSet = findBasisGate(GateKind::Rz) ? GateSet::Quantinuum : GateSet::Ionq;
  else
    gateSet = findBasisGate(GateKind::Sx) ? GateSet::Ibm : GateSet::Rigetti;
}

const BasisGate *Device::findBasisGate(GateKind kind) const {
  const auto found = std::ranges::find(basisGates, kind, &BasisGate::kind);
  return found == basisGates.end() ? nullptr : &*found;
}

bool Device::takes(GateKind kind, const Angle &angle) const {
  const BasisGate *gate = findBasisGate(kind);
  return gate && gate->takes(angle);
}

const Device::Coupler *Device::findCoupler(uint32_t a, uint32_t b) const {
  if (everyPair)
    return a != b && qubits.contains(a) && qubits.contains(b) ? &*everyPair : nullptr;
  auto found = couplers.find({a, b});
  if (found == couplers.end())
    found = couplers.find({b, a});
  return found == couplers.end() ? nullptr : &found->second;
}

bool Device::hasDurations() const {
  return everyPair ? everyPair->duration > 0 : std::ranges::any_of(couplers, [](const auto &entry) {
    return entry.second.duration > 0;
  });
}

void setGateTimes(Device &device, const GateTimes &times) {
  for (auto &[id, qubit] : device.qubits) {
    qubit.gateDuration = times.oneQubit;
    qubit.readoutDuration = times.readout;
  }
  for (auto &[pair, coupler] : device.couplers)
    coupler.duration = coupler.rzzDuration = times.twoQubit;
  if (device.everyPair)
    device.everyPair->duration = device.everyPair->rzzDuration = times.twoQubit;
}

void enableFractionalGates(Device &device) {
  const auto hasRzz = [](const auto &entry) { return entry.second.rzzError.has_value(); };
  if (!device.takes(GateKind::Sx) ||
      (!device.isIdeal && std::ranges::none_of(device.couplers, hasRzz)))
    throw Error(quote(device.name) + " has no fractional gates",
                "they are IBM's, on its Heron chips");
  BasisGates gates = device.basisGates;
  const BasisGate *cz = device.findBasisGate(GateKind::Cz);
  gates.push_back({GateKind::Rx});
  gates.push_back(
      {.kind = GateKind::Rzz, .largest = std::numbers::pi / 2, .isDirected = cz && cz->isDirected});
  device.setBasisGates(std::move(gates));
  if (!device.isIdeal)
    return;
  for (auto &[pair, coupler] : device.couplers)
    coupler.rzzError = 0;
  if (device.everyPair)
    device.everyPair->rzzError = 0;
}

} // namespace qopt

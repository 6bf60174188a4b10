#include "synthesis/Figures.h"

#include "core/Polling.h"

namespace qopt::synthesis {
namespace {

/// A pass may have left a gate that the device lacks. The verifier refuses that with a better word.
Device::Qubit qubitOf(const Device &device, uint32_t id) {
  const auto found = device.qubits.find(id);
  return found == device.qubits.end() ? Device::Qubit() : found->second;
}

double durationOf(const Gate &gate, const Device &device) {
  if (gate.isPair()) {
    const Device::Coupler *coupler = device.findCoupler(gate.a, gate.b);
    return coupler ? coupler->duration : 0;
  }
  if (gate.kind == GateKind::MeasureReset)
    return qubitOf(device, gate.a).readoutDuration;
  return gate.kind == GateKind::Rz ? 0 : qubitOf(device, gate.a).gateDuration;
}

} // namespace

Figures Figures::of(const GateCircuit &native, const Device &device) {
  Figures figures;
  std::map<uint32_t, size_t> depths;
  for (const auto &[pair, coupler] : device.couplers)
    figures.couplers[std::minmax(pair.first, pair.second)];
  for (const Gate &gate : native.gates) {
    Polling::poll();
    if (gate.isPair()) {
      const Device::Coupler &coupler = *device.findCoupler(gate.a, gate.b);
      const double error =
          gate.kind == GateKind::Rzz ? coupler.rzzError.value_or(coupler.error) : coupler.error;
      figures.fidelity *= 1 - error;
      figures.twoQubitFidelity *= 1 - error;
      ++figures.twoQubitGates;
      ++figures.couplers[std::minmax(gate.a, gate.b)];
      const size_t depth = depths[gate.a] = depths[gate.b] =
          std::max(depths[gate.a], depths[gate.b]) + 1;
      figures.twoQubitDepth = std::max(figures.twoQubitDepth, depth);
    } else if (gate.kind != GateKind::Rz && gate.kind != GateKind::MeasureReset) {
      figures.fidelity *= 1 - device.qubits.at(gate.a).gateError;
      ++figures.pulses;
    }
  }
  for (const uint32_t qubit : native.sourcesOfBits())
    figures.fidelity *= 1 - device.qubits.at(qubit).readoutError;
  return figures;
}

Schedule Schedule::of(const GateCircuit &native, const Device &device) {
  Schedule schedule;
  std::map<uint32_t, double> freeAt;
  double lastGate = 0;
  for (const Gate &gate : native.gates) {
    Polling::poll();
    double &first = freeAt[gate.a];
    double &last = freeAt[gate.isPair() ? gate.b : gate.a];
    first = last = schedule.starts.emplace_back(std::max(first, last)) + durationOf(gate, device);
    lastGate = std::max(lastGate, last);
  }
  // All qubits are read out together.
  schedule.duration = lastGate;
  for (const uint32_t qubit : native.measured)
    schedule.duration =
        std::max(schedule.duration, lastGate + qubitOf(device, qubit).readoutDuration);
  return schedule;
}

} // namespace qopt::synthesis

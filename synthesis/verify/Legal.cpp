#include "core/Numbers.h"
#include "core/Polling.h"
#include "synthesis/verify/Verify.h"

#include <cmath>
#include <set>

namespace qopt::synthesis {
namespace {

using enum GateKind;

bool takesOneQubitGate(const Device &device, const Gate &gate) {
  const double angle = gate.angle.constant;
  const bool isPulse = std::abs(angle) == pi / 2 || std::abs(angle) == pi;
  if (gate.kind == MeasureReset)
    return device.resetsQubits;
  if (!gate.angle.isConstant())
    return gate.kind == Rz &&
           (device.gateSet == GateSet::Ibm || device.gateSet == GateSet::Rigetti);
  switch (device.gateSet) {
  case GateSet::Ibm:
    return gate.kind == Rz || gate.kind == Sx || gate.kind == X ||
           (gate.kind == Rx && device.usesFractionalGates);
  case GateSet::Rigetti:
    return gate.kind == Rz || (gate.kind == Rx && isPulse);
  case GateSet::Ionq:
    return gate.kind == R && isPulse && angle > 0 && std::abs(gate.axis) <= 2 * pi;
  case GateSet::Quantinuum:
    break;
  }
  return gate.kind == Rz || gate.kind == R;
}

bool takesTwoQubitGate(const Device &device, const Gate &gate) {
  const Device::Coupler *coupler = device.findCoupler(gate.a, gate.b);
  if (!coupler)
    return false;
  if (gate.kind == Rzz)
    return (device.entangler == Entangler::Rzz ||
            (device.usesFractionalGates && coupler->rzzError)) &&
           gate.angle.isConstant() && gate.angle.constant > 0 && gate.angle.constant <= pi / 2;
  if (gate.kind == Ecr)
    return device.entangler == Entangler::Ecr && device.couplers.contains({gate.a, gate.b});
  return (gate.kind == Cz && device.entangler == Entangler::Cz) ||
         (gate.kind == Iswap && device.entangler == Entangler::Iswap);
}

} // namespace

void verifyLegal(const GateCircuit &circuit, const Device &device) {
  for (const Gate &gate : circuit.gates) {
    Polling::poll();
    if (!device.qubits.contains(gate.a) || !std::isfinite(gate.angle.constant + gate.axis) ||
        !(gate.isPair() ? takesTwoQubitGate : takesOneQubitGate)(device, gate))
      throw Error(quote(device.name) + " does not take " + std::string(gate.name()) +
                  (gate.hasAngle() ? "(" + formatReal(gate.angle.constant) + ")" : "") + " on " +
                  std::to_string(gate.a) + (gate.isPair() ? ", " + std::to_string(gate.b) : ""));
  }
  std::set<uint32_t> seen;
  for (const uint32_t qubit : circuit.measured)
    if (!device.qubits.contains(qubit) || !seen.insert(qubit).second)
      throw Error("qubit " + std::to_string(qubit) + " is absent, dead or measured twice");
}

} // namespace qopt::synthesis

#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/emit/Writers.h"

namespace qopt::emitters {

/// There is no measure instruction, so each qubit is named after its bit. All pairs are coupled, so
/// any naming is legal.
std::string ionq(const GateCircuit &circuit, const Device & /*device*/) {
  std::map<uint32_t, size_t> bits;
  for (const uint32_t qubit : circuit.measured)
    bits.emplace(qubit, bits.size());
  const auto nameOf = [&](uint32_t qubit) {
    if (!bits.contains(qubit))
      throw Error("IonQ's format measures every qubit, but this circuit does not",
                  "measure them all, or use --emit braket");
    return std::to_string(bits[qubit]);
  };
  const auto turns = [](double radians) { return formatReal(radians / (2 * synthesis::pi)); };
  Device ions;
  ions.setBasisGates(ionqBasis());
  std::string text = R"({"gateset": "native", "qubits": )" +
                     std::to_string(circuit.measured.size()) + R"(, "circuit": [)";
  for (const synthesis::Gate &gate : circuit.gates) {
    Polling::poll();
    if (!ions.takes(gate.kind, gate.angle))
      throw Error("IonQ's format has only its native gates, and this " + std::string(gate.name()) +
                      " is none",
                  "compile the circuit for an IonQ device first");
    text += &gate == circuit.gates.data() ? "\n " : ",\n ";
    if (gate.isPair())
      text += R"({"gate": "zz", "targets": [)" + nameOf(gate.a) + ", " + nameOf(gate.b) +
              R"(], "angle": )" + turns(gate.angle.constant) + "}";
    else
      text += R"({"gate": ")" + ionqPulse(gate) + R"(", "target": )" + nameOf(gate.a) +
              R"(, "phase": )" + turns(gate.axis) + "}";
  }
  return text + "]}\n";
}

} // namespace qopt::emitters

#include "codegen/emit/Targets.h"
#include "core/Numbers.h"
#include "core/Polling.h"

namespace qopt::emitters {

/// There is no measure instruction. Where all pairs are coupled, logical qubit i ends on qubit i.
std::string ionq(const synthesis::GateCircuit &circuit) {
  const auto turns = [](double radians) { return formatReal(radians / (2 * synthesis::pi)); };
  std::string text = R"({"gateset": "native", "qubits": )" +
                     std::to_string(circuit.measured.size()) + R"(, "circuit": [)";
  for (const synthesis::Gate &gate : circuit.gates) {
    Polling::poll();
    text += &gate == circuit.gates.data() ? "\n " : ",\n ";
    if (gate.isPair())
      text += R"({"gate": "zz", "targets": [)" + std::to_string(gate.a) + ", " +
              std::to_string(gate.b) + R"(], "angle": )" + turns(gate.angle.constant) + "}";
    else
      text += R"({"gate": ")" + ionqPulse(gate) + R"(", "target": )" + std::to_string(gate.a) +
              R"(, "phase": )" + turns(gate.axis) + "}";
  }
  return text + "]}\n";
}

} // namespace qopt::emitters

#include "formats/Json.h"
#include "formats/circuits/CircuitReaders.h"

namespace qopt::circuits {

/// IonQ's native gates, whose angles are in turns. Every qubit is measured.
ParsedCircuit readIonq(const SourceFile &file, const ParameterValues & /*values*/,
                       const WarningHandler &warn) {
  using synthesis::pi;
  const JsonValue document = JsonValue::parse(file);
  const JsonValue root = document.find("input").value_or(document);
  if (root["gateset"].text() != "native")
    root["gateset"].fail("qopt reads IonQ's native gates only");
  const int64_t qubits = root["qubits"].integer(1, qubitLimit);
  const auto qubitIn = [&](const JsonValue &id) -> uint32_t { return id.integer(0, qubits - 1); };
  const auto radiansIn = [](const JsonValue &turns) { return 2 * pi * turns.real(-1e5, 1e5); };
  CircuitBuilder builder(file, warn);
  for (const JsonValue &gate : root["circuit"].items()) {
    const std::string name = gate["gate"].text();
    if (name == "gpi" || name == "gpi2") {
      builder.add(synthesis::Gate{GateKind::R, qubitIn(gate["target"]), 0,
                                  name == "gpi" ? pi : pi / 2, radiansIn(gate["phase"])});
      continue;
    }
    if (name != "zz")
      gate["gate"].fail("expected gpi, gpi2 or zz");
    const std::vector<JsonValue> targets = gate["targets"].items();
    if (targets.size() != 2 || qubitIn(targets[0]) == qubitIn(targets[1]))
      gate["targets"].fail("expected two different qubits");
    builder.add(synthesis::Gate{GateKind::Rzz, qubitIn(targets[0]), qubitIn(targets[1]),
                                radiansIn(gate["angle"])});
  }
  return builder.finish(qubits);
}

} // namespace qopt::circuits

#include "codegen/emit/Targets.h"
#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <algorithm>
#include <map>

// The four dialects of OpenQASM.

namespace qopt::emitters {
namespace {

using synthesis::Gate;
using synthesis::GateCircuit;
using synthesis::GateKind;

std::string physical(uint32_t qubit) { return "$" + std::to_string(qubit); }
std::string inRegister(uint32_t qubit) { return "q[" + std::to_string(qubit) + "]"; }

/// The gate with its arguments, as IBM's and Braket's dialects name it.
std::string operation(const Gate &gate, const GateCircuit &circuit) {
  if (gate.kind == GateKind::R)
    return ionqPulse(gate) + "(" + expression(gate.axis, {}) + ")";
  return std::string(gate.name()) +
         (gate.hasAngle() ? "(" + expression(gate.angle, circuit.parameters) + ")" : "");
}

std::string measurement(size_t bit, const std::string &qubit) {
  const std::string target = "c[" + std::to_string(bit) + "]";
  return qubit.starts_with('$') ? target + " = measure " + qubit + ";\n"
                                : "measure " + qubit + " -> " + target + ";\n";
}

template <typename Operation>
std::string body(const GateCircuit &circuit, std::string (*qubit)(uint32_t),
                 Operation operationOf) {
  std::string text;
  for (size_t bit = circuit.measured.size(); const Gate &gate : circuit.gates) {
    Polling::poll();
    if (gate.kind == GateKind::MeasureReset)
      text += measurement(bit++, qubit(gate.a)) + "reset " + qubit(gate.a) + ";\n";
    else
      text += operationOf(gate, circuit) + " " + qubit(gate.a) +
              (gate.isPair() ? ", " + qubit(gate.b) : "") + ";\n";
  }
  return text;
}

std::string measurements(const GateCircuit &circuit, std::string (*qubit)(uint32_t)) {
  std::string text;
  for (size_t bit = 0; bit < circuit.measured.size(); ++bit)
    text += measurement(bit, qubit(circuit.measured[bit]));
  return text;
}

/// Those of the gates in use that the standard includes lack.
std::string definitions(const GateCircuit &circuit) {
  static const std::map<GateKind, std::string> known{
      {GateKind::Ecr, "gate ecr a, b { s a; sx b; cx a, b; x a; }\n"},
      {GateKind::Iswap, "gate iswap a, b { s a; s b; h a; cx a, b; cx b, a; h b; }\n"},
      {GateKind::Rzz, "gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }\n"},
      {GateKind::R, "gate gpi(phi) a { rz(-phi) a; x a; rz(phi) a; }\n"
                    "gate gpi2(phi) a { rz(-phi) a; rx(pi/2) a; rz(phi) a; }\n"}};
  std::string text;
  for (const auto &[kind, definition] : known)
    if (std::ranges::find(circuit.gates, kind, &Gate::kind) != circuit.gates.end())
      text += definition;
  return text;
}

std::string declarations3(const GateCircuit &circuit, const std::string &type) {
  std::string text;
  for (const std::string &name : circuit.parameters)
    text.append("input ").append(type).append(" ").append(name).append(";\n");
  return text + "bit[" + std::to_string(circuit.sourcesOfBits().size()) + "] c;\n";
}

template <typename Operation>
std::string program2(const GateCircuit &circuit, const std::string &preamble,
                     Operation operationOf) {
  const uint32_t width = std::max(widthOf(circuit.gates), std::ranges::max(circuit.measured) + 1);
  return "OPENQASM 2.0;\n" + preamble + "qreg q[" + std::to_string(width) + "];\ncreg c[" +
         std::to_string(circuit.sourcesOfBits().size()) + "];\n" +
         body(circuit, inRegister, operationOf) + measurements(circuit, inRegister);
}

} // namespace

std::string qasm3(const GateCircuit &circuit) {
  return "OPENQASM 3.0;\ninclude \"stdgates.inc\";\n" + definitions(circuit) +
         declarations3(circuit, "float[64]") + body(circuit, physical, operation) +
         measurements(circuit, physical);
}

std::string braket(const GateCircuit &circuit) {
  const auto operationOf = [](const Gate &gate, const GateCircuit &whole) {
    return operation(gate, whole).substr(gate.kind == GateKind::Rzz); // Braket's is zz.
  };
  return "OPENQASM 3.0;\n" + declarations3(circuit, "float") + "#pragma braket verbatim\nbox {\n" +
         body(circuit, physical, operationOf) + "}\n" + measurements(circuit, physical);
}

std::string qasm2(const GateCircuit &circuit) {
  // The original qelib1.inc has no sx.
  return program2(
      circuit, "include \"qelib1.inc\";\ngate sx a { sdg a; h a; sdg a; }\n" + definitions(circuit),
      operation);
}

std::string quantinuum(const GateCircuit &circuit) {
  constexpr size_t widestRegister = 63;
  if (circuit.sourcesOfBits().size() > widestRegister)
    throw Error("Quantinuum's registers hold at most 63 bits, but the circuit measures " +
                std::to_string(circuit.sourcesOfBits().size()));
  return program2(circuit, "include \"hqslib1.inc\";\n", [](const Gate &gate, const GateCircuit &) {
    const std::string angle = expression(gate.angle, {});
    if (gate.kind == GateKind::R)
      return "U1q(" + angle + ", " + expression(gate.axis, {}) + ")";
    return (gate.isPair() ? "RZZ(" : "Rz(") + angle + ")";
  });
}

} // namespace qopt::emitters

#pragma once

#include "synthesis/Gate.h"

namespace qopt::emitters {

std::string qasm3(const synthesis::GateCircuit &circuit);
std::string qasm2(const synthesis::GateCircuit &circuit);
std::string braket(const synthesis::GateCircuit &circuit);
std::string quantinuum(const synthesis::GateCircuit &circuit);
std::string quil(const synthesis::GateCircuit &circuit);
std::string ionq(const synthesis::GateCircuit &circuit);

/// Such as "2.5*gamma - pi/2". Each name is followed by `suffix`.
std::string expression(const Angle &angle, std::span<const std::string> names,
                       std::string_view suffix = "");

/// IonQ's name for a half or a quarter turn.
inline std::string ionqPulse(const synthesis::Gate &gate) {
  return gate.angle.constant == synthesis::pi ? "gpi" : "gpi2";
}

} // namespace qopt::emitters

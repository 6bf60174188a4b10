#pragma once

#include "core/Angle.h"

#include <array>
#include <numbers>
#include <string>

namespace qopt::synthesis {

inline constexpr double pi = std::numbers::pi;

/// Rotations are exp(-i angle/2 P). `R` turns about the equatorial axis at `axis`.
/// `MeasureReset` measures a qubit into the next classical bit, and returns it to |0>.
enum class GateKind : uint8_t {
  H,
  X,
  S,
  Sdg,
  Sx,
  MeasureReset,
  Rx,
  Ry,
  Rz,
  R,
  Cx,
  Cz,
  Swap,
  Ecr,
  Iswap,
  Rzz
};

inline constexpr std::array<std::string_view, 16> gateNames{
    "h",  "x", "s",  "sdg", "sx",   "measure_reset", "rx",    "ry",
    "rz", "r", "cx", "cz",  "swap", "ecr",           "iswap", "rzz"};

struct Gate {
  GateKind kind = GateKind::H;
  uint32_t a = 0; ///< The control, if it has one.
  uint32_t b = 0;
  Angle angle;
  double axis = 0;

  bool isPair() const { return kind >= GateKind::Cx; }
  bool hasAngle() const {
    return (kind >= GateKind::Rx && kind <= GateKind::R) || kind == GateKind::Rzz;
  }
  std::string_view name() const { return gateNames[static_cast<size_t>(kind)]; }
  bool operator==(const Gate &) const = default;
};

inline Gate turn(GateKind kind, uint32_t qubit, Angle angle) {
  return {kind, qubit, 0, std::move(angle)};
}

using Gates = std::vector<Gate>;

/// One more than the highest qubit in use.
inline uint32_t widthOf(const Gates &gates) {
  uint32_t width = 0;
  for (const Gate &gate : gates)
    width = std::max(width, 1 + (gate.isPair() ? std::max(gate.a, gate.b) : gate.a));
  return width;
}

/// Gates on physical qubits that start in |0>.
struct GateCircuit {
  /// The qubit of each classical bit: `measured`, and then those of the `MeasureReset`s in order.
  std::vector<uint32_t> sourcesOfBits() const {
    std::vector<uint32_t> qubits = measured;
    for (const Gate &gate : gates)
      if (gate.kind == GateKind::MeasureReset)
        qubits.push_back(gate.a);
    return qubits;
  }

  Gates gates;
  std::vector<uint32_t> measured; ///< Where each logical qubit is at the end.
  std::vector<std::string> parameters;
};

} // namespace qopt::synthesis

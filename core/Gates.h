#pragma once

#include "core/Pauli.h"

namespace qopt {

enum class Gate : uint8_t {
  H,
  X,
  Y,
  Z,
  S,
  Sdg,
  T,
  Tdg,
  Sx,
  Rx,
  Ry,
  Rz,
  Cx,
  Cy,
  Cz,
  Swap,
  Rxx,
  Ryy,
  Rzz
};

struct GateInfo {
  Gate gate;
  std::string_view name;
  unsigned qubits;
  bool hasAngle;
};

std::span<const GateInfo> allGates();
const GateInfo &infoOf(Gate gate);
const GateInfo *findGate(std::string_view name);

/// exp(-i time P). For a gate with an angle, `time` multiplies that angle.
struct GateRotation {
  PauliString string;
  double time = 0;
};

/// The gate as Pauli rotations, first to last, up to a global phase.
std::vector<GateRotation> rotationsOf(Gate gate, std::span<const uint32_t> qubits);

} // namespace qopt

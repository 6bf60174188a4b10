#include "core/Gates.h"

#include <algorithm>
#include <array>
#include <numbers>

namespace qopt {
namespace {

constexpr auto gates = std::to_array<GateInfo>({
    {Gate::H, "h", 1, false},       {Gate::X, "x", 1, false},     {Gate::Y, "y", 1, false},
    {Gate::Z, "z", 1, false},       {Gate::S, "s", 1, false},     {Gate::Sdg, "sdg", 1, false},
    {Gate::T, "t", 1, false},       {Gate::Tdg, "tdg", 1, false}, {Gate::Sx, "sx", 1, false},
    {Gate::Rx, "rx", 1, true},      {Gate::Ry, "ry", 1, true},    {Gate::Rz, "rz", 1, true},
    {Gate::Cx, "cx", 2, false},     {Gate::Cy, "cy", 2, false},   {Gate::Cz, "cz", 2, false},
    {Gate::Swap, "swap", 2, false}, {Gate::Rxx, "rxx", 2, true},  {Gate::Ryy, "ryy", 2, true},
    {Gate::Rzz, "rzz", 2, true},
});

} // namespace

std::span<const GateInfo> allGates() { return gates; }

const GateInfo &infoOf(Gate gate) { return gates[static_cast<size_t>(gate)]; }

const GateInfo *findGate(std::string_view name) {
  const auto *found = std::ranges::find(gates, name, &GateInfo::name);
  return found == gates.end() ? nullptr : found;
}

std::vector<GateRotation> rotationsOf(Gate gate, std::span<const uint32_t> qubits) {
  using enum Pauli;
  using Rotations = std::vector<GateRotation>;
  constexpr double quarter = std::numbers::pi / 4;
  const auto one = [&](Pauli letter, double time, size_t which = 0) {
    return GateRotation{{pauliFactor(letter, qubits[which])}, time};
  };
  const auto two = [&](Pauli first, Pauli second, double time) {
    const auto [low, high] =
        std::minmax({pauliFactor(first, qubits[0]), pauliFactor(second, qubits[1])});
    return GateRotation{{low, high}, time};
  };
  // Controlled P is exp(i pi/4 (1 - Z)(1 - P)).
  const auto controlled = [&](Pauli letter) {
    return Rotations{one(Z, quarter), one(letter, quarter, 1), two(Z, letter, -quarter)};
  };
  // clang-format off
  switch (gate) {
  case Gate::H: return {one(Z, quarter), one(X, quarter), one(Z, quarter)};
  case Gate::X: return {one(X, 2 * quarter)};
  case Gate::Y: return {one(Y, 2 * quarter)};
  case Gate::Z: return {one(Z, 2 * quarter)};
  case Gate::S: return {one(Z, quarter)};
  case Gate::Sdg: return {one(Z, -quarter)};
  case Gate::T: return {one(Z, quarter / 2)};
  case Gate::Tdg: return {one(Z, -quarter / 2)};
  case Gate::Sx: return {one(X, quarter)};
  case Gate::Rx: return {one(X, 0.5)};
  case Gate::Ry: return {one(Y, 0.5)};
  case Gate::Rz: return {one(Z, 0.5)};
  case Gate::Cx: return controlled(X);
  case Gate::Cy: return controlled(Y);
  case Gate::Cz: return controlled(Z);
  case Gate::Swap: return {two(X, X, quarter), two(Y, Y, quarter), two(Z, Z, quarter)};
  case Gate::Rxx: return {two(X, X, 0.5)};
  case Gate::Ryy: return {two(Y, Y, 0.5)};
  case Gate::Rzz: return {two(Z, Z, 0.5)};
  }
  // clang-format on
  return {};
}

} // namespace qopt

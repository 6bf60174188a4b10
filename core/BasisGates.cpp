#include "core/BasisGates.h"

#include <algorithm>
#include <numbers>

namespace qopt {
namespace {

using enum GateKind;
constexpr double pi = std::numbers::pi;

BasisGate entanglerOf(GateKind kind) {
  return {.kind = kind,
          .largest = kind == Rzz ? std::optional(pi / 2) : std::nullopt,
          .isDirected = !infoOf(kind).isSymmetric};
}

} // namespace

bool BasisGate::takes(const Angle &angle) const {
  if (!angle.isConstant())
    return takesParameters;
  if (largest)
    return angle.constant > 0 && angle.constant <= *largest;
  return angles.empty() || std::ranges::count(angles, angle.constant) > 0;
}

BasisGates ibmBasis(GateKind entangler) {
  return {{.kind = Rz, .takesParameters = true}, {Sx}, {X}, entanglerOf(entangler)};
}

BasisGates rigettiBasis(GateKind entangler) {
  return {{.kind = Rz, .takesParameters = true},
          {Rx, {pi / 2, pi, -pi / 2, -pi}},
          entanglerOf(entangler)};
}

BasisGates ionqBasis() { return {{R, {pi / 2, pi}}, entanglerOf(Rzz)}; }

BasisGates quantinuumBasis() { return {{Rz}, {R}, entanglerOf(Rzz)}; }

} // namespace qopt

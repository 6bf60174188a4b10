#include "core/Polling.h"
#include "core/Random.h"
#include "synthesis/verify/Verify.h"

#include <Eigen/Core>

#include <complex>

namespace qopt::synthesis {
namespace {

using Complex = std::complex<double>;
using One = Eigen::Matrix2cd;
using Two = Eigen::Matrix4cd;

constexpr double tolerance = 1e-9;
constexpr Complex i(0, 1);
const One unit = One::Identity();
const One x{{0, 1}, {1, 0}};
const One y{{0, -i}, {i, 0}};
const One z{{1, 0}, {0, -1}};

Two kron(const One &high, const One &low) {
  Two product;
  product << high(0, 0) * low, high(0, 1) * low, high(1, 0) * low, high(1, 1) * low;
  return product;
}

template <typename Matrix>
Matrix rotation(const Matrix &axis, double angle) {
  return std::cos(angle / 2) * Matrix::Identity() - i * std::sin(angle / 2) * axis;
}

// clang-format off
One matrixOfOne(const Gate &gate, double angle) {
  switch (gate.kind) {
  case GateKind::H: return (x + z) / std::sqrt(2);
  case GateKind::X: return x;
  case GateKind::S: return One{{1, 0}, {0, i}};
  case GateKind::Sdg: return One{{1, 0}, {0, -i}};
  case GateKind::Sx: return rotation(x, pi / 2);
  case GateKind::Rx: return rotation(x, angle);
  case GateKind::Ry: return rotation(y, angle);
  case GateKind::Rz: return rotation(z, angle);
  default: return rotation<One>(std::cos(gate.axis) * x + std::sin(gate.axis) * y, angle);
  }
}

Two matrixOfTwo(const Gate &gate, double angle, bool isFirstHigh) {
  const auto on = [&](const One &a, const One &b) { return isFirstHigh ? kron(a, b) : kron(b, a); };
  switch (gate.kind) {
  case GateKind::Cx: return (on(unit + z, unit) + on(unit - z, x)) / 2;
  case GateKind::Cz: return (on(unit + z, unit) + on(unit - z, z)) / 2;
  case GateKind::Swap: return (on(unit, unit) + on(x, x) + on(y, y) + on(z, z)) / 2;
  case GateKind::Ecr: return (on(x, unit) - on(y, x)) / std::sqrt(2);
  case GateKind::Iswap: return (on(unit, unit) + i * on(x, x) + i * on(y, y) + on(z, z)) / 2;
  default: return rotation(on(z, z), angle);
  }
}
// clang-format on

/// The two one-qubit gates that a matrix consists of, if it does.
std::optional<std::pair<One, One>> factor(const Two &matrix) {
  Eigen::Index row = 0;
  Eigen::Index column = 0;
  matrix.cwiseAbs2().maxCoeff(&row, &column);
  One low = matrix.block<2, 2>(row & 2, column & 2);
  low *= std::sqrt(2) / low.norm();
  One high;
  for (Eigen::Index entry = 0; entry < 4; ++entry)
    high(entry / 2, entry % 2) =
        (low.adjoint() * matrix.block<2, 2>(entry & 2, entry % 2 * 2)).trace() / 2.0;
  if (!((kron(high, low) - matrix).norm() < tolerance))
    return std::nullopt;
  // Rounding would otherwise compound from block to block.
  const auto unitary = [](const One &near) -> One {
    return near * (3 * unit - near.adjoint() * near) / 2;
  };
  return std::pair(unitary(high), unitary(low));
}

/// A circuit that is read one qubit at a time.
class Reader {
public:
  Reader(const Gates &gates, uint32_t width, std::span<const double> parameters)
      : gates(gates), parameters(parameters), onQubit(width), cursors(width) {
    for (size_t index = 0; index < gates.size(); ++index) {
      onQubit[gates[index].a].push_back(index);
      if (gates[index].isPair())
        onQubit[gates[index].b].push_back(index);
    }
  }

  const Gate *next(uint32_t qubit) const {
    return cursors[qubit] < onQubit[qubit].size() ? &gates[onQubit[qubit][cursors[qubit]]]
                                                  : nullptr;
  }

  One takeOneQubitGates(uint32_t qubit) {
    One product = unit;
    for (const Gate *gate = nullptr; (gate = next(qubit)) && !gate->isPair(); ++cursors[qubit])
      product = matrixOfOne(*gate, gate->angle.at(parameters)) * product;
    return product;
  }

  /// The next gate on this pair, with the one-qubit gates before it, if nothing else comes first.
  std::optional<Two> takeStep(uint32_t high, uint32_t low) {
    const std::pair mark(cursors[high], cursors[low]);
    const Two lead = kron(takeOneQubitGates(high), takeOneQubitGates(low));
    const Gate *gate = next(high);
    if (!gate || gate != next(low)) {
      std::tie(cursors[high], cursors[low]) = mark;
      return std::nullopt;
    }
    ++cursors[high];
    ++cursors[low];
    return matrixOfTwo(*gate, gate->angle.at(parameters), gate->a == high) * lead;
  }

  const Gates &gates;
  std::span<const double> parameters;
  std::vector<std::vector<size_t>> onQubit;
  std::vector<size_t> cursors;
};

/// What has been read of `after` always equals what has been read of `before`, followed by one
/// residual gate per qubit.
void compare(Reader before, Reader after, bool ignoresLastPhases) {
  std::vector<One> residuals(before.cursors.size(), unit);
  for (const Gate &gate : before.gates) {
    Polling::poll();
    const uint32_t a = gate.a;
    const uint32_t b = gate.b;
    if (!gate.isPair() || !before.next(a) || before.next(a) > &gate)
      continue;
    Two difference = kron(residuals[a], residuals[b]);
    while (const auto step = before.takeStep(a, b))
      difference *= step->adjoint();
    auto factors = factor(difference);
    std::pair mark(after.cursors[a], after.cursors[b]);
    while (const auto step = after.takeStep(a, b)) {
      difference = *step * difference;
      if (const auto found = factor(difference)) {
        factors = found;
        mark = {after.cursors[a], after.cursors[b]};
      }
    }
    if (!factors)
      throw Error("the gates on qubits " + std::to_string(a) + " and " + std::to_string(b) +
                  " have changed their meaning");
    std::tie(after.cursors[a], after.cursors[b]) = mark;
    std::tie(residuals[a], residuals[b]) = *factors;
  }
  for (uint32_t qubit = 0; qubit < residuals.size(); ++qubit) {
    const One rest = after.takeOneQubitGates(qubit) * residuals[qubit] *
                     before.takeOneQubitGates(qubit).adjoint();
    const double error =
        std::abs(rest(0, 1)) + (ignoresLastPhases ? 0 : std::abs(rest(0, 0) - rest(1, 1)));
    if (after.next(qubit) || !(error < tolerance))
      throw Error("the gates on qubit " + std::to_string(qubit) + " have changed their meaning");
  }
}

/// The same without resets: after each, its qubit goes on as a new one.
GateCircuit deferred(const GateCircuit &circuit) {
  GateCircuit plain{{}, circuit.measured, circuit.parameters};
  std::map<uint32_t, uint32_t> renamed;
  const auto nameOf = [&](uint32_t qubit) { return renamed.emplace(qubit, qubit).first->second; };
  for (Gate gate : circuit.gates) {
    if (gate.kind == GateKind::MeasureReset) {
      plain.measured.push_back(nameOf(gate.a));
      renamed[gate.a] = Device::mostQubits + plain.measured.size();
      continue;
    }
    gate.a = nameOf(gate.a);
    gate.b = gate.isPair() ? nameOf(gate.b) : 0;
    plain.gates.push_back(std::move(gate));
  }
  std::ranges::transform(circuit.measured, plain.measured.begin(), nameOf);
  return plain;
}

} // namespace

void verifyRewrite(const GateCircuit &original, const GateCircuit &rewritten,
                   bool ignoresLastPhases) {
  const GateCircuit before = deferred(original);
  const GateCircuit after = deferred(rewritten);
  if (before.measured != after.measured || before.parameters != after.parameters)
    throw Error("the measurements or the parameters have changed");
  const uint32_t width = std::max(widthOf(before.gates), widthOf(after.gates));
  RandomStream random(0, 0);
  std::vector<double> values(before.parameters.size());
  // Several scales, so that no slope is too gentle to show or too steep to resolve.
  for (const double scale : values.empty() ? std::vector{1.0} : std::vector{1.0, 1e-3, 30.0}) {
    double steepest = 1;
    for (const Gate &gate : before.gates)
      for (const auto &[parameter, slope] : gate.angle.slopes)
        steepest = std::max(steepest, std::abs(slope) / 100);
    for (double &value : values)
      value = scale * random.normal() / steepest;
    compare({before.gates, width, values}, {after.gates, width, values}, ignoresLastPhases);
  }
}

} // namespace qopt::synthesis

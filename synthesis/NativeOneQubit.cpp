#include "core/Polling.h"
#include "synthesis/Native.h"
#include "synthesis/Unitary.h"

#include <cmath>
#include <complex>
#include <utility>

namespace qopt::synthesis {
namespace {

using enum GateKind;

/// Whole multiples of a quarter turn are made exact, because devices tell pulses apart by angle.
double snapped(double angle) {
  const double reduced = std::remainder(angle, 2 * pi);
  const double quarters = std::round(reduced / (pi / 2));
  return std::abs(reduced - quarters * pi / 2) > 1e-13
             ? reduced
             : (quarters == -2 ? 2 : quarters) * pi / 2 + 0.0;
}

class Resynthesis {
public:
  Resynthesis(const Device &device, uint32_t width)
      : device(device), phases(width), pending(width), lastOn(width) {}

  void add(const Gate &gate) {
    Polling::poll();
    if (gate.isPair()) {
      for (const uint32_t qubit : {gate.a, gate.b}) {
        pulse(qubit);
        // A Z rotation passes through a gate that commutes with it, to join the next run.
        if (commutingPauli(gate.kind, qubit == gate.b) != Pauli::Z)
          settle(qubit);
      }
      lastOn[gate.b] = gates.size();
      emit(gate);
    } else if (gate.kind == MeasureReset) {
      pulse(gate.a);
      settle(gate.a);
      emit(gate);
    } else if (gate.angle.isConstant()) {
      pending[gate.a] = pending[gate.a].then(Unitary::of(gate));
    } else if (gate.kind == R) {
      add(turn(Rz, gate.a, -gate.axis));
      add(turn(Rx, gate.a, gate.angle));
      add(turn(Rz, gate.a, gate.axis));
    } else {
      const Unitary toZ = gate.kind == Rz
                              ? Unitary()
                              : Unitary::aboutEquator(pi / 2, gate.kind == Rx ? -pi / 2 : 0);
      pending[gate.a] = pending[gate.a].then(toZ);
      pulse(gate.a);
      settle(gate.a, gate.angle);
      pending[gate.a] = {std::conj(toZ.top), -toZ.bottom};
    }
  }

  Gates finish() {
    for (uint32_t qubit = 0; qubit < pending.size(); ++qubit) {
      pulse(qubit);
      if (device.takes(Rz))
        settle(qubit);
    }
    std::erase_if(gates,
                  [](const Gate &gate) { return gate.kind == Rz && gate.angle.isTrivial(); });
    return std::move(gates);
  }

private:
  void emit(Gate gate) {
    lastOn[gate.a] = gates.size();
    gates.push_back(std::move(gate));
  }

  void emitRz(uint32_t qubit, Angle angle) {
    if (!lastOn[qubit] || gates[*lastOn[qubit]].kind != Rz)
      emit(turn(Rz, qubit, 0));
    Angle &total = gates[lastOn[qubit].value_or(0)].angle += angle;
    total.constant = snapped(total.constant);
  }

  /// Emits the Z rotation that `pulse` has left.
  void settle(uint32_t qubit, const Angle &extra = 0) {
    emitRz(qubit, extra + std::exchange(phases[qubit], 0));
  }

  /// Emits all of the pending unitary but a last Z rotation.
  void pulse(uint32_t qubit) {
    const auto [top, bottom] = std::exchange(pending[qubit], {});
    const double tilt = snapped(2 * std::atan2(std::abs(bottom), std::abs(top)));
    // The unitary is Rz(before), Rx(tilt), Rz(after), in time order.
    const double sum = tilt == pi ? 2 * std::arg(bottom) + pi : -2 * std::arg(top);
    const double difference = tilt == 0 ? sum : 2 * std::arg(bottom) + pi;
    double before = (sum - difference) / 2;
    double after = (sum + difference) / 2;
    // Near a tilt of 0 or pi, the matrix fixes the sum or the difference of the two far better than
    // each. If it allows a quarter turn, that is taken, or rounding would turn Clifford gates into
    // general rotations.
    const auto slackOf = [&](double angle) {
      const double excess = std::remainder(angle, pi / 2);
      return std::abs(excess * std::sin(tilt)) < 1e-14 ? std::optional(excess) : std::nullopt;
    };
    const double sign = tilt < pi / 2 ? 1 : -1;
    if (const auto excess = slackOf(before)) {
      before -= *excess;
      after += sign * *excess;
    } else if (const auto other = slackOf(after)) {
      before += sign * *other;
      after -= *other;
    }
    const bool takesAnyAxis = device.findBasisGate(R);
    // The earlier Z rotation may pass through a half turn, which saves a gate where it is one.
    if (tilt == pi && !takesAnyAxis)
      after -= phases[qubit];
    else
      before += phases[qubit];
    const auto turnAboutX = [&](double angle) {
      if (takesAnyAxis) {
        emit({R, qubit, 0, angle, snapped(-before)});
        return;
      }
      emitRz(qubit, std::exchange(before, 0));
      if ((angle == pi && device.takes(X)) || (angle == pi / 2 && device.takes(Sx)))
        emit({angle == pi ? X : Sx, qubit});
      else
        emit(turn(Rx, qubit, angle));
    };
    if (tilt == pi / 2 || tilt == pi ||
        (tilt != 0 && (device.takes(Rx, tilt) || device.takes(R, tilt)))) {
      turnAboutX(tilt);
    } else if (tilt != 0) {
      before += pi / 2;
      turnAboutX(pi / 2);
      before += tilt + pi;
      turnAboutX(pi / 2);
      after += pi / 2;
    }
    phases[qubit] = snapped(before + after);
  }

  const Device &device;
  std::vector<double> phases; ///< A Z rotation that is still to come, before the pending unitary.
  std::vector<Unitary> pending;
  std::vector<std::optional<size_t>> lastOn;
  Gates gates;
};

} // namespace

Gates resynthesizeOneQubit(const Gates &gates, const Device &device) {
  Resynthesis resynthesis(device, widthOf(gates));
  for (const Gate &gate : gates)
    resynthesis.add(gate);
  return resynthesis.finish();
}

} // namespace qopt::synthesis

#pragma once

#include "synthesis/Gate.h"

#include <complex>

namespace qopt::synthesis {

/// A gate on one qubit, as the matrix [[top, -bottom*], [bottom, top*]].
struct Unitary {
  using Complex = std::complex<double>;

  /// The gate is Rz(before), Rx(tilt), Rz(after) in time order, with its sign.
  struct EulerAngles {
    double before;
    double tilt;
    double after;
  };

  static Unitary aboutZ(double angle) { return {std::polar(1.0, -angle / 2), 0}; }
  static Unitary aboutEquator(double angle, double axis) {
    return {std::cos(angle / 2), std::sin(angle / 2) * std::polar(1.0, axis - pi / 2)};
  }
  /// Its angle must be constant.
  static Unitary of(const Gate &gate) {
    const GateInfo &info = infoOf(gate.kind);
    Unitary product;
    for (const auto &[letter, amount, perAxis] : info.pauliForm) {
      const double angle =
          amount * (info.hasAngle ? gate.angle.constant : pi) + perAxis * gate.axis;
      product = product.then(letter == "Z" ? aboutZ(angle)
                                           : aboutEquator(angle, letter == "X" ? 0 : pi / 2));
    }
    return product;
  }

  Unitary then(const Unitary &next) const {
    return {next.top * top - std::conj(next.bottom) * bottom,
            next.bottom * top + std::conj(next.top) * bottom};
  }

  EulerAngles eulerAngles() const {
    const double halfDifference = std::arg(bottom) + pi / 2;
    return {-std::arg(top) - halfDifference, 2 * std::atan2(std::abs(bottom), std::abs(top)),
            -std::arg(top) + halfDifference};
  }

  Complex top = 1;
  Complex bottom = 0;
};

} // namespace qopt::synthesis

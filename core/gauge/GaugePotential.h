#pragma once

#include "core/Pauli.h"

#include <memory>

namespace qopt {

/// The approximate adiabatic gauge potential of H = (1 - progress) A + progress B, as a sum of
/// nested commutators (Claeys et al., arXiv:1904.03209). With O_0 = B - A and O_(k+1) = [H, O_k],
/// it is i sum_k alpha_k O_(2k-1), for k up to the order.
///
/// Its strings follow from those of A and B alone, so one of these serves all their coefficients.
class GaugePotential {
public:
  /// The most products of two strings that a derivation may take.
  static constexpr uint64_t productLimit = 10'000'000;
  static constexpr uint32_t highestOrder = 8;

  struct Values {
    std::vector<double> coefficients; ///< Of the strings.
    std::vector<double> alphas;
  };

  /// The closed form where it applies, and otherwise the commutators. Throws before it passes a
  /// limit, and names the order that fits.
  static std::shared_ptr<GaugePotential> of(const PauliList &from, const PauliList &to,
                                            uint32_t order);
  virtual ~GaugePotential() = default;

  virtual Values at(std::span<const double> from, std::span<const double> to, double progress) = 0;

  std::shared_ptr<const PauliList> strings;
};

/// Order 1, from X and Z on single qubits to a diagonal B. Null for any other strings.
std::shared_ptr<GaugePotential> closedFormPotential(const PauliList &from, const PauliList &to);
std::shared_ptr<GaugePotential> commutatorPotential(const PauliList &from, const PauliList &to,
                                                    uint32_t order);

/// One of the equal steps through the schedule sin^2(pi/2 sin^2(pi u / 2)), at the step's end.
struct SchedulePoint {
  SchedulePoint(uint32_t step, uint32_t steps);

  double progress = 0;
  double advance = 0; ///< The slope there, over the number of steps. It is 0 in the last.
};

} // namespace qopt

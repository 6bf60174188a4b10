#include "core/gauge/GaugePotential.h"

#include "core/Diagnostic.h"

#include <cmath>
#include <numbers>

namespace qopt {

std::shared_ptr<GaugePotential> GaugePotential::of(const PauliList &from, const PauliList &to,
                                                   uint32_t order) {
  if (order < 1 || order > highestOrder)
    throw Error("the order must be from 1 to " + std::to_string(highestOrder) + ", but is " +
                std::to_string(order));
  if (auto closed = order == 1 ? closedFormPotential(from, to) : nullptr)
    return closed;
  return commutatorPotential(from, to, order);
}

SchedulePoint::SchedulePoint(uint32_t step, uint32_t steps) : progress(1) {
  using std::numbers::pi;
  if (step == steps)
    return;
  const double share = static_cast<double>(step) / steps;
  const double inner = std::pow(std::sin(pi / 2 * share), 2);
  progress = std::pow(std::sin(pi / 2 * inner), 2);
  advance = pi * pi / 4 * std::sin(pi * share) * std::sin(pi * inner) / steps;
}

} // namespace qopt

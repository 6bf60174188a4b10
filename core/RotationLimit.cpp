#include "core/RotationLimit.h"

namespace qopt {

void requireRotations(size_t count) {
  if (count > mostRotations)
    throw Error("this circuit has more than the limit of " + countOf(mostRotations, "rotation"),
                "use fewer Trotter steps or layers");
}

void requireRotations(const Circuit &circuit) {
  size_t count = 0;
  for (const CircuitStep &step : circuit.steps) {
    const auto *evolve = std::get_if<EvolveStep>(&step);
    if (!evolve || (evolve->strings->isDiagonal() && !evolve->strings->isOneQubit()))
      ++count;
    else
      count += evolve->strings->size() * evolve->slices();
  }
  requireRotations(count);
}

} // namespace qopt

#pragma once

#include "runtime/simulators/Simulator.h"
#include "runtime/values/Real.h"

namespace qopt {

/// One call of a circuit.
struct Recording {
  Circuit circuit;
  CircuitArguments arguments;
  std::vector<Real> angles; ///< The scalar arguments, as the program computed them.
  bool hasStarted = false;
};

using Recorder = Boxed<Recording>;

class StateValue final : public Object {
public:
  explicit StateValue(Recording recorded) : recording(std::move(recorded)) {}

  /// Compiles the circuit if it is new. The tape may keep the result after this object has gone.
  const std::shared_ptr<SimulatedState> &simulated() const;
  bool isTuned() const;

  const Recording recording;

private:
  mutable std::shared_ptr<SimulatedState> state;
};

} // namespace qopt

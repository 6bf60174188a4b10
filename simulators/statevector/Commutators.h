#pragma once

#include "core/Hamiltonian.h"
#include "simulators/statevector/Diagonal.h"
#include "simulators/statevector/Schedule.h"

#include <list>

namespace qopt::statevector {

struct Engine;

/// i [sum of fields[j] X_j, cost] for a diagonal cost. FALQON's feedback and the first-order gauge
/// potential have this form.
struct Commutator {
  std::vector<double> fields;
  Hamiltonian cost;
};

/// The factors of the observable's terms with an X or a Y, if those are such a commutator.
std::optional<Commutator> asCommutator(const Hamiltonian &observable);

/// Takes a commutator's expectation value as 2 Im <cost state| fields |state>. That costs as much
/// as one mixer, however many terms the commutator has.
class CommutatorMeans {
public:
  /// Nothing if the observable is no commutator, or if its terms are better taken one by one.
  std::optional<double> of(const Hamiltonian &observable, Amplitudes &state, Engine &engine);

private:
  struct Plan {
    Hamiltonian observable;
    Layout layout;
    Hamiltonian cost;
    std::vector<Operation> flips; ///< Each has its field as its factor.
    std::vector<MemoryPass> memoryPasses;
    std::weak_ptr<const Diagonal> table;
  };

  Plan *planFor(const Hamiltonian &observable, const Layout &layout, const Engine &engine);

  std::list<Plan> plans; ///< Most recently used first.
};

} // namespace qopt::statevector

#pragma once

#include "simulators/statevector/Amplitudes.h"
#include "simulators/statevector/Engine.h"
#include "simulators/statevector/FactoredPhase.h"
#include "simulators/statevector/Lookahead.h"

namespace qopt::statevector {

/// The pairs that a state which began in one of them has spread to. All others are still 0.
struct Reach {
  uint64_t origin = 0;
  Subspace directions;
};

/// Collects the kernel calls of one memory pass, stage by stage, and then makes them on every tile.
///
/// With an adjoint, each operation is undone on both states instead of applied, and the derivative
/// of <adjoint|state> + <state|adjoint> by its angle is measured on the way.
class MemoryPassRunner {
public:
  MemoryPassRunner(Engine &engine, const MemoryPass &memoryPass, Amplitudes &state,
                   Amplitudes *adjoint = nullptr);

  /// The calls that follow belong to this stage.
  void enter(const Stage &stage);

  void fillUniformly();
  /// adjoint = (diagonal / its unit) state.
  void seed(const Diagonal &diagonal);
  /// These add to `sum` or `derivative`, where one is given, once the memory pass has run.
  void measure(const Diagonal &diagonal, double *sum);
  /// i [sum of the pass's flips times their factors, diagonal].
  void measureCommutator(const Pass &pass, std::span<const Operation> flips,
                         const Diagonal &diagonal, double *sum);
  void phase(const Diagonal &diagonal, const Angle &time, std::span<double> derivatives);
  /// The same without a table of energies. Returns false if this cost or memory pass needs one.
  bool factoredPhase(const PauliList &strings, std::span<const double> coefficients,
                     const Angle &time, std::span<double> derivatives);
  void rotate(const Pass &pass, std::span<const Operation> operations,
              std::span<const Angle> angles, std::span<double> derivatives);

  void run(Reach *reach = nullptr);

private:
  /// Where one of the kernels' sums goes.
  struct Sum {
    double *target;
    double weight;
  };

  Call callOnBlock(KernelKind kind, const Diagonal *diagonal = nullptr) const;
  Call callOnGroups(KernelKind kind, const Pass &pass, const Diagonal *diagonal = nullptr) const;
  Call phaseCall(double unit, double bound, const Angle &time, const Diagonal *diagonal);
  void tabulatePhases(Call &call, double bound);
  const Amplitudes *storedPhases(const Diagonal &diagonal, Call call);
  void fill(double value);
  void add(const Call &call) { stages.back().calls.push_back(call); }
  void addOnEachState(Call call);
  void addDerivative(const Angle &angle, double weight, std::span<double> derivatives);
  size_t appendCoefficients(const Pass &pass, std::span<const Operation> operations,
                            std::span<const double> factors);
  void rescaleIfNeeded();
  void joinRotationsToPhase();
  void planLookahead();
  void link();
  void runTile(uint64_t offset, uint64_t nextOffset, double *partialSums,
               FactoredPhase::Tables &tables) const;

  Engine &engine;
  const MemoryPass &memoryPass;
  const Layout &layout;
  Amplitudes &state;
  Amplitudes *adjoint;
  std::vector<StageCalls> stages;
  std::vector<Sum> sums;
  BlockArguments tableAhead;
  std::vector<double> phases; ///< For a lookup, from the lowest energy to the highest.
  std::optional<FactoredPhase> factored;
  Call factorMaker;
  Lookahead lookahead{memoryPass, layout};
  std::vector<Line> coefficients;
};

} // namespace qopt::statevector

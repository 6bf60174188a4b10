#pragma once

#include "simulators/Instructions.h"
#include "simulators/linear/Local.h"

namespace qopt::graph {

/// exp(-i angle string), with angle = factor * time, and in an evolution times a coefficient.
struct PauliRotation {
  PauliString string;
  /// The rotations of a layer commute, unless they are summed.
  uint32_t layer = 0;
  uint32_t step = 0;
  uint32_t term = 0;
  double factor = 1;
  ScalarOperand time;
  /// It shares one exponential with the other rotations of its layer on the same qubit.
  bool isSummed = false;
};

/// A circuit on a product state, as a list of Pauli rotations.
struct RotationList {
  /// Throws `NotApplicable` if the initial state is entangled.
  explicit RotationList(Circuit given);

  const Circuit circuit;
  const std::vector<Instruction> instructions;
  std::vector<PauliRotation> rotations;
};

/// The positions in the list of rotations that follow each other on one qubit, and act on no other.
using OneQubitRun = std::vector<uint32_t>;

/// The rotations in one call of the circuit.
class BoundRotations {
public:
  BoundRotations(const RotationList &list, CircuitArguments given);

  /// A unitary that takes |0> to the qubit's initial state.
  linear::Local preparationOf(uint32_t qubit) const;
  linear::Local unitaryOf(const OneQubitRun &run) const;
  /// Where a value changes by Re tr(adjoint^H dU) with the run's unitary U, adds its derivative by
  /// the angle of each rotation to `slopes`.
  void addSlopes(const OneQubitRun &run, const linear::Local &adjoint,
                 std::span<double> slopes) const;
  /// From the derivative by each angle to that by each scalar argument.
  std::vector<double> gradientFrom(std::span<const double> slopes) const;

  const RotationList &list;
  const CircuitArguments arguments;
  std::vector<double> weights; ///< Of each rotation: its angle over its time.
  std::vector<double> angles;

private:
  /// Calls `visit(members, unitary)` for each exponential of the run, first to last.
  template <typename Visit>
  void forEachExponential(const OneQubitRun &run, Visit visit) const;
};

} // namespace qopt::graph

#pragma once

#include "core/Circuit.h"
#include "core/Symmetry.h"

namespace qopt::statevector {

/// The simulator knows two kinds of step: a rotation exp(-i angle P), and a phase
/// exp(-i angle D) for a whole diagonal Hamiltonian D.
struct Operation {
  /// Where the angle comes from.
  enum class Role : uint8_t {
    Phase,   ///< The step's time.
    Term,    ///< factor * time * the coefficient of term `part`.
    Gate,    ///< factor, times the gate's angle if it has one.
    Azimuth, ///< factor * an angle of the axis that a one-qubit evolution has on qubit `part`.
    Polar,
    Axis, ///< time * the length of that axis.
  };

  Role role = Role::Phase;
  PauliMasks string; ///< For a phase, Z on every qubit that it touches.
  uint32_t step = 0;
  uint32_t part = 0;
  double factor = 1;
  /// The flips of a rotation beside it with the same signs, as Z Y is to Y Z. Their angles are
  /// usually equal, so they are best made together.
  uint64_t twinFlips = 0;

  /// Whether -iP is a real matrix.
  bool isReal() const { return parity(string.x & string.z); }
};

inline bool areTwins(const Operation &one, const Operation &other) {
  return one.twinFlips != 0 && one.twinFlips == other.string.x && other.twinFlips == one.string.x &&
         one.string.z == other.string.z;
}

/// An evolution with just this list is a phase whose coefficients are a `BasisTable` of energies.
const std::shared_ptr<const PauliList> &tabulatedStrings();

/// The circuit must have at most 64 qubits.
std::vector<Operation> operationsOf(const Circuit &circuit);

/// The bit flips that leave the state unchanged, whatever the circuit's arguments.
std::vector<uint64_t> symmetriesOf(const Circuit &circuit, std::span<const Operation> operations);

/// Whether the amplitudes stay real, as they do under counterdiabatic terms and RY gates.
bool staysReal(std::span<const Operation> operations);

struct Angle {
  double value = 0;
  std::optional<uint32_t> argument; ///< The scalar argument that the value is proportional to,
  double slope = 0;                 ///< and by how much.
};

/// The values of one call.
struct Binding {
  Binding(const Circuit &circuit, std::span<const Operation> operations, CircuitArguments given);

  CircuitArguments arguments;
  std::vector<Angle> angles;                                            ///< Per operation.
  std::vector<std::shared_ptr<const std::vector<double>>> coefficients; ///< Per step, pruned.
};

} // namespace qopt::statevector

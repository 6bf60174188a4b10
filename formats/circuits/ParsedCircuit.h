#pragma once

#include "core/Source.h"
#include "synthesis/RotationList.h"

#include <map>

namespace qopt {

using ParameterValues = std::map<std::string, double>;

/// A circuit as another tool wrote it: Clifford gates and Pauli rotations on |0...0>.
struct ParsedCircuit {
  /// A gate as the file has it, for drawing. Its qubits have the file's numbers.
  struct Statement {
    std::string name; ///< In OpenQASM. Without one, it is a rotation about `string`.
    std::vector<uint32_t> qubits;
    std::vector<Angle> angles;
    PauliString string;
  };

  synthesis::RotationList operations;
  std::vector<size_t> offsets;         ///< Of each operation's statement in the file.
  std::vector<std::string> parameters; ///< Those that were given no value.
  std::vector<std::string> boundParameters;
  std::vector<uint32_t> measured;     ///< The qubit of each classical bit.
  std::vector<uint32_t> qubitsInFile; ///< Each one's number there, where idle ones count too.
  std::vector<Statement> statements;  ///< Only the first of a very long file.
  size_t furtherStatements = 0;
};

/// What every reader of circuits shares: limits, the rule that measurements come last, and the
/// numbering of qubits and bits. Its errors point at `offset`.
class CircuitBuilder {
public:
  CircuitBuilder(const SourceFile &file, const WarningHandler &warn) : file(file), warn(warn) {}

  [[noreturn]] void fail(std::string message, std::string help = {}) const;
  void warnOf(std::string message, std::string help = {}) const;

  /// Its value, if it has one in `values`, or else the parameter itself.
  Angle declareParameter(const std::string &name, const ParameterValues &values);

  /// Any gate of the table that is unitary.
  void add(const synthesis::Gate &gate);
  void add(Rotation rotation);
  /// For a statement that stands for several gates: notes it, and adds them one by one.
  void note(ParsedCircuit::Statement statement);
  void addPiece(const synthesis::Gate &gate);
  void addPiece(Rotation rotation);
  void measure(uint32_t qubit, uint32_t bit);
  void reset(uint32_t qubit) const;

  /// Without measurements, each of the `declaredQubits` and each other one in use is measured.
  /// Qubits that are neither used nor measured are left out, as are bits that are never written.
  ParsedCircuit finish(uint32_t declaredQubits = 0, uint32_t declaredBits = 0);

  const SourceFile &file;
  size_t offset = 0;

private:
  enum class Use : uint8_t { None, Gates, Measured };

  Use &useOf(uint32_t qubit);
  void append(std::variant<Rotation, synthesis::Gate> operation);

  const WarningHandler &warn;
  ParsedCircuit circuit;
  std::vector<Use> uses;
  std::map<uint32_t, uint32_t> qubitOfBit;
};

} // namespace qopt

#pragma once

#include "formats/circuits/ParsedCircuit.h"
#include "formats/circuits/Tokens.h"

#include <deque>
#include <set>

namespace qopt::circuits {

/// The gates of an OpenQASM file: those of the table, of the standard includes, and its own.
class QasmGates {
public:
  struct Definition;

  /// `ctrl`, `negctrl`, `inv` or `pow`, with the number of controls or the exponent.
  struct Modifier {
    std::string_view name;
    int64_t amount = 1;
  };

  /// A gate's statement, up to its qubits.
  struct Call {
    Token name;
    const Definition *gate = nullptr;
    std::vector<Modifier> modifiers;
    std::vector<Expression> angles;
    size_t qubitCount = 0;
    std::vector<uint32_t> qubits; ///< In a definition, positions among its own.
  };

  struct Definition {
    size_t qubits = 0;
    std::vector<std::string_view> parameters;
    std::optional<GateKind> kind; ///< Instead of a body. With neither, and no qubits, `gphase`.
    std::vector<Call> body;
    unsigned depth = 0;
  };

  /// `globals` are the file's constants and parameters.
  QasmGates(CircuitBuilder &builder, const Expression::Names &globals);

  /// After the word `gate`. A file's own definition always wins over one of the same name here.
  void define(Tokens &tokens);
  Call parseCall(Tokens &tokens, const Expression::Names &own = {});
  Expression parseAngle(Tokens &tokens, const Expression::Names &own = {});
  void apply(const Call &call, std::span<const uint32_t> qubits);

  bool isVersion3 = true;

private:
  class Expansion;

  CircuitBuilder &builder;
  const Expression::Names &globals;
  std::deque<Definition> definitions;
  std::map<std::string_view, const Definition *> byName;
  std::set<std::string_view> definedInFile;
  uint64_t callsExpanded = 0;
  bool hasWarnedOfDivision = false;
};

} // namespace qopt::circuits

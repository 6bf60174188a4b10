#pragma once

#include "core/Model.h"
#include "core/encoding/Interval.h"
#include "formats/Binary.h"

namespace qopt {

struct DimodVariable {
  std::string name;
  VariableKind kind;
  Interval bounds;
};

/// A quadratic function in one of dimod's binary files.
struct DimodExpression {
  /// Those of a BQM or a QM, which declares its own variables.
  std::vector<DimodVariable> variables;
  /// Their factors are positions among `variables`, or else among those of the constrained model.
  std::vector<Term> terms;
};

/// What follows the magic string of each dimod file: its version, and a JSON header.
struct DimodHeader {
  DimodHeader(const Reading &in, ByteReader &bytes, std::string_view magic);

  const uint64_t version;
  const EmbeddedText fields;
};

/// Reads DIMODBQM, DIMODQM or DIMODEXPR.
DimodExpression readDimodExpression(const Reading &in, std::string_view bytes);

/// Reads a VTYP section. The variables are named by their positions.
std::vector<DimodVariable> readDimodVariables(const Reading &in, ByteReader &bytes, size_t count,
                                              NumberType type);
void nameDimodVariables(const Reading &in, const Nested &labels,
                        std::span<DimodVariable> variables);

} // namespace qopt

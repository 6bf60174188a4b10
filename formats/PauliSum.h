#pragma once

#include "core/Model.h"
#include "core/Pauli.h"
#include "formats/Nested.h"

namespace qopt {

/// Collects a sum of Pauli strings as a model over spins. All texts are views of the file.
class PauliSum {
public:
  /// Unless it `needsDiagonal`, it takes X and Y for Z, which serves to tell the format.
  PauliSum(const SourceFile &file, const WarningHandler &warn, bool needsDiagonal)
      : in(file, warn), needsDiagonal(needsDiagonal) {}

  /// Takes `1.5`, `1.5+0j` and `1.5 - 0.j`.
  double coefficientOf(std::string_view text);
  void addLetter(const char &letter, size_t qubit);
  /// The rightmost letter is qubit 0.
  void addLabel(std::string_view label);
  /// Ends the term that has the letters added since the last.
  void addTerm(double coefficient);
  Model finish();

  uint32_t qubits() const { return size; }

  NestedReading in;
  /// If set, it sees each term as it is written, with its letters, and no model is made.
  std::function<void(PauliString, double coefficient, size_t offset)> onTerm;
  size_t terms = 0;
  size_t constants = 0; ///< How many of the terms have only the letter I.

private:
  bool needsDiagonal;
  Model model;
  Factors factors;
  size_t offset = 0; ///< Of the last letter.
  size_t size = 0;
  size_t labelSize = 0;
};

/// Reads a sum as text, such as `0.5 * IZZ - 2 * ZZI` or `0.5 [Z0 Z1] +`. Rows of text before the
/// first term are passed over.
void readPauliExpression(PauliSum &sum, size_t mostLines = SIZE_MAX);
/// The same for any layout: a sum, a table, JSON, or what Python prints.
void readPauliSum(PauliSum &sum, const WarningHandler &warn);

} // namespace qopt

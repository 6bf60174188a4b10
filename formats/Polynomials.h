#pragma once

#include "formats/DataFile.h"
#include "formats/Reading.h"

#include <unordered_map>

// What the readers of unconstrained models share.

namespace qopt {

/// "x[3]" for a binary variable, and "s[3]" for a spin.
std::string indexedName(VariableKind kind, int64_t index);

/// Takes a word such as BINARY, boolean, SPIN or ising.
std::optional<VariableKind> variableKindNamed(std::string_view word);

/// For a file that fits binary variables as well as spins. Throws unless the options decide.
VariableKind requireVariableKind(const Reading &in, const ReadOptions &options);

/// Collects terms over labelled variables. Where all labels are whole numbers, the variables are
/// in their order, and otherwise in the order in which they come.
class LabelledTerms {
public:
  /// Declares the variable on its first use.
  uint32_t variableOf(std::string_view label);
  /// A pair of one variable with itself is that variable's linear term.
  void add(Factors variables, double coefficient);
  size_t variableCount() const { return labels.size(); }
  size_t termCount() const { return terms.size(); }

  Model finish(VariableKind kind);

private:
  std::vector<std::string> labels;
  std::unordered_map<std::string, uint32_t> positions;
  std::vector<Term> terms; ///< Their factors are positions among the labels.
};

/// What comments such as "offset : 10" say of the objective.
class ObjectiveComments {
public:
  /// Only where `hasScale` does the format define what a scale means.
  ObjectiveComments(Reading &in, bool hasScale) : in(in), hasScale(hasScale) {}

  void read(std::string_view comment);
  /// The objective becomes scale * (offset + objective).
  void applyTo(Model &model) const;

  std::optional<VariableKind> kind;

private:
  Reading &in;
  bool hasScale;
  double offset = 0;
  double scale = 1;
};

/// A square matrix, by its entries other than zero.
struct SquareMatrix {
  struct Entry {
    uint32_t row = 0;
    uint32_t column = 0;
    double value = 0;
    size_t offset = 0;
  };

  void add(uint32_t row, uint32_t column, double value, size_t offset = 0);
  /// The sum of Q[i][j] x[i] x[j]. For spins, the diagonal holds the fields.
  Model toModel(const Reading &in, VariableKind kind) const;
  /// The sum of h[i] s[i] and J[i][j] s[i] s[j], where this is J.
  Model toIsingModel(const Reading &in, std::span<const double> fields) const;
  Graph toGraph(const Reading &in) const;

  size_t size = 0;
  int64_t firstIndex = 0; ///< In the names of variables and nodes.
  std::vector<Entry> entries;
};

} // namespace qopt

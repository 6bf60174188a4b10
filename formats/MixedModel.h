#pragma once

#include "core/encoding/Indicator.h"
#include "formats/DataFile.h"
#include "formats/Reading.h"

#include <cmath>
#include <deque>
#include <unordered_map>

namespace qopt {

/// The variable, fixed at 1, by which an exported LP file states the objective's constant.
inline constexpr std::string_view constantName = "qopt_constant";

/// A model as the files of MIP solvers state it: its variables are continuous, from 0 up, until a
/// later section says otherwise. Its factors are all of the integer kind.
class MixedModel {
public:
  struct Column {
    std::string_view name;
    size_t origin = 0; ///< Where it is first named.
    Interval bounds{0, HUGE_VAL};
    bool isInteger = false;
    bool isBinary = false;
    bool isInTerm = false; ///< Even with the coefficient 0.
  };

  /// Whether a condition implies its constraint, follows from it, or both.
  enum class Implication : uint8_t { If, OnlyIf, Both };

  MixedModel(const Reading &in, const ReadOptions &options) : in(in), options(options) {}

  /// For a variable in a term. `name` is a view of the file's text, and its first use declares it.
  uint32_t factorOf(std::string_view name);
  Column &columnOf(std::string_view name) { return columns[positionOf(name)]; }
  bool has(std::string_view name) const { return positions.contains(name); }
  /// Adds a variable that the file does not name in its terms, and gives its factor.
  uint32_t addColumn(std::string name, Column column);

  /// Solvers write an infinite bound as a huge one.
  static double asBound(double value) {
    return std::abs(value) >= 1e20 ? std::copysign(HUGE_VAL, value) : value;
  }

  /// Adds `row.difference <relation> limit`, unless the limit is infinite.
  void addRow(Constraint row, Relation relation, double limit);
  void addIndicator(Constraint row, Relation relation, double limit, Literal condition,
                    Implication implication);
  /// A set of which at most one member is not 0.
  struct Sos1 {
    std::string name;
    size_t origin = 0;
    std::vector<uint32_t> members; ///< Factors.
  };
  /// `type` is such as "S1". Throws for any other. An empty name is replaced.
  Sos1 &addSos(std::string_view type, std::string_view name);

  [[noreturn]] void refuseSemiContinuous(size_t offset) const;
  [[noreturn]] void refuseSeveralObjectives(size_t offset) const;
  /// `what` is such as "general constraints".
  [[noreturn]] void refuse(size_t offset, std::string_view what) const;
  void warnOfScenarios(size_t offset) const;
  void warnOfCuts(const Occurrences &cuts) const;

  /// Makes the model discrete where substitution and derived bounds can, and states indicators and
  /// sets as plain constraints.
  Model finish();

  Model model; ///< Without variables.

private:
  using Values = std::vector<std::optional<TermSum>>;

  uint32_t positionOf(std::string_view name);
  uint32_t append(Column column);
  bool setLimit(Constraint &row, Relation relation, double limit) const;
  [[noreturn]] void fail(const Column &column, const std::string &message, std::string help) const;
  void warnOfMisspelling(std::span<const Interval> bounds, const Values &values) const;
  Interval rangeOfColumn(const Column &column) const;
  bool isZeroOrOne(uint32_t factor) const;
  void stateSets();
  std::vector<Interval> declaredBounds();
  Values removeContinuous(std::vector<Interval> &bounds);
  void closeBounds(std::vector<Interval> &bounds, bool hasContinuous) const;
  void declareVariables(std::span<const Interval> bounds, const Values &values);
  void stateIndicators();

  const Reading &in;
  const ReadOptions &options;
  std::vector<Column> columns;
  std::unordered_map<std::string_view, uint32_t> positions;
  std::deque<std::string> ownNames;
  std::vector<Indicator> indicators;
  std::deque<Sos1> sets;
};

} // namespace qopt

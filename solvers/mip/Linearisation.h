#pragma once

#include "solvers/mip/LinearProgram.h"

#include <map>

namespace qopt {

/// A model's constraints and objective, made linear by a further column for each product. Column i
/// is variable i, except that a spin s has the column (1 - s) / 2.
class Linearisation {
public:
  /// Throws `NotApplicable` for a product that has no exact linear form, or past the limit.
  Linearisation(const Model &model, size_t nonzeroLimit);

  /// The model's values, rounded and within their bounds.
  std::vector<double> valuesOf(std::span<const double> columns) const;
  std::vector<double> columnsOf(std::span<const double> values) const;

  LinearProgram program; ///< Without costs.
  TermSum objective;     ///< On the columns, to minimise.

private:
  /// What a further column stands for.
  struct Definition {
    enum class Kind : uint8_t {
      And,    ///< Of the `operands`.
      Xor,    ///< Of the two `operands`.
      Gated,  ///< The binary operand times `sum`.
      Sum,    ///< `sum` itself.
      Digit,  ///< A bit of the integer operand's distance from its lower bound.
      Square, ///< Of the integer operand. It is held only from below.
    };

    Kind kind;
    Factors operands; ///< Columns.
    TermSum sum;
    Interval range; ///< Of `sum`.
    unsigned place = 0;
    /// A column needs rows only on the sides to which the model would press it.
    bool needsFloor = false;
    bool needsCeiling = false;
  };

  TermSum linear(const TermSum &polynomial, std::span<const int> signs, uint64_t origin);
  void checkProduct(const Factors &factors, uint64_t origin) const;
  const TermSum &product(const Factors &factors);
  TermSum expand(const Factors &factors);
  uint32_t conjunction(const Factors &binaries);
  uint32_t parity(const Factors &spins);
  uint32_t gated(uint32_t binary, const Factors &rest);
  TermSum timesInteger(uint32_t integer, const Factors &rest);
  const std::vector<uint32_t> &digitsOf(uint32_t integer);
  uint32_t define(Definition definition, Interval range, bool isInteger);
  void press(uint32_t column, double direction);
  void addRows(uint32_t column, const Definition &definition);
  void checkSize() const;

  const Model &model;
  size_t nonzeroLimit;
  std::vector<Interval> bounds;        ///< Of the variables, as the constraints narrow them.
  std::vector<Definition> definitions; ///< Of the further columns. Each uses only earlier ones.
  std::map<Factors, TermSum> products;
  std::map<Factors, uint32_t> logicColumns; ///< Of conjunctions and parities.
  std::map<uint32_t, std::vector<uint32_t>> digits;
  std::map<uint32_t, uint32_t> squares;
};

} // namespace qopt

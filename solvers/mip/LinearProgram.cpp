#include "solvers/mip/LinearProgram.h"

#include "core/Numbers.h"
#include "core/encoding/Indicator.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// A row on binaries has whole coefficients up to this, so that the solver's tolerance of 1e-6
/// stays well below one unit.
constexpr double largestMultiple = 1 << 17;
/// In any other row, coefficients may be this far apart.
constexpr double widestRatio = 1e8;
/// Beyond this, a double's own rounding nears the solver's tolerance.
constexpr double largestLimit = 1e9;

/// `sum of entries <relation> limit`.
struct Row {
  struct Entry {
    uint32_t column;
    double coefficient;
  };

  Row(const TermSum &linear, Relation relation, int sign = 1)
      : relation(relation), limit(-sign * linear.constant()) {
    for (const Term &term : linear.terms())
      if (!term.factors.empty() && term.coefficient != 0)
        entries.push_back({variableOf(term.factors[0]), sign * term.coefficient});
  }

  /// The least and the greatest size of a coefficient.
  Interval sizes() const {
    if (entries.empty())
      return {1, 1};
    Interval range{HUGE_VAL, 0};
    for (const Entry &entry : entries)
      range = {std::min(range.lower, std::abs(entry.coefficient)),
               std::max(range.upper, std::abs(entry.coefficient))};
    return range;
  }

  void divide(double divisor) {
    for (Entry &entry : entries)
      entry.coefficient /= divisor;
    limit /= divisor;
  }

  std::vector<Entry> entries;
  Relation relation;
  double limit;
};

double powerOfTwoBelow(double value) { return std::ldexp(1.0, std::ilogb(value)); }

bool isBinary(const LinearProgram &program, uint32_t column) {
  const auto [lower, upper] = program.bounds[column];
  return program.isInteger[column] != 0 && lower >= 0 && upper <= 1;
}

void append(LinearProgram &program, const Row &row) {
  for (const auto [column, coefficient] : row.entries) {
    program.columns.push_back(static_cast<int>(column));
    program.coefficients.push_back(coefficient);
  }
  program.rowStarts.push_back(static_cast<int>(program.columns.size()));
  program.rowLower.push_back(row.relation == Relation::LessEqual ? -HUGE_VAL : row.limit);
  program.rowUpper.push_back(row.relation == Relation::GreaterEqual ? HUGE_VAL : row.limit);
}

/// Fails unless the coefficients are small multiples of one unit.
bool makeWhole(Row &row) {
  std::vector<double> coefficients;
  for (const Row::Entry &entry : row.entries)
    coefficients.push_back(entry.coefficient);
  const std::optional<double> unit = commonUnit(coefficients, largestMultiple);
  if (!unit || row.sizes().lower < *unit / 2)
    return false;
  row.divide(*unit);
  for (Row::Entry &entry : row.entries)
    entry.coefficient = std::round(entry.coefficient);
  // A limit that is whole up to rounding must not cut off that whole number.
  if (std::abs(row.limit - std::round(row.limit)) < 1e-6)
    row.limit = std::round(row.limit);
  return true;
}

/// Shrinks each big M of a `<=` row to the most that the row can be exceeded by. Gives that excess,
/// less what rounding may have added to it.
double tightenBigM(const LinearProgram &program, Row &row) {
  const auto highest = [&](const Row::Entry &entry) {
    const auto [lower, upper] = program.bounds[entry.column];
    return entry.coefficient * (entry.coefficient > 0 ? upper : lower);
  };
  const auto roundedDown = [](double value) -> long double {
    const bool isExact = value == std::round(value) && std::abs(value) < 0x1p53;
    return isExact ? value : value - 2 * Constraint::tolerance * std::abs(value);
  };
  long double most = roundedDown(-row.limit);
  for (const Row::Entry &entry : row.entries) {
    if (std::isinf(highest(entry)))
      return HUGE_VAL;
    most += roundedDown(highest(entry));
  }
  const auto excess = static_cast<double>(most);
  if (excess <= 0)
    return excess;
  long double limit = -excess;
  for (Row::Entry &entry : row.entries) {
    if (isBinary(program, entry.column))
      entry.coefficient = std::clamp(entry.coefficient, -excess, excess);
    limit += highest(entry);
  }
  row.limit = static_cast<double>(limit);
  return excess;
}

/// Chvátal-Gomory rounding of a `<=` row on binaries, which loses none of its points.
void coarsen(const LinearProgram &program, Row &row, double excess) {
  const double unit = powerOfTwoBelow(row.sizes().upper) * 2 / largestMultiple;
  row.limit = -std::ceil(excess / unit);
  for (auto &[column, coefficient] : row.entries) {
    const double size = std::abs(coefficient) * (1 + Constraint::tolerance);
    coefficient = std::copysign(std::ceil(size / unit), coefficient);
    const auto [lower, upper] = program.bounds[column];
    row.limit += coefficient * (coefficient > 0 ? upper : lower);
  }
}

void appendScaled(LinearProgram &program, Row row) {
  if (const auto [least, greatest] = row.sizes(); greatest < 1 || least > largestMultiple)
    row.divide(powerOfTwoBelow(greatest < 1 ? greatest : least));
  constexpr double negligible = 1e-10;
  std::erase_if(row.entries, [&](const Row::Entry &entry) {
    return std::abs(entry.coefficient) * program.bounds[entry.column].magnitude() < negligible;
  });
  const auto [least, greatest] = row.sizes();
  program.isWellConditioned &=
      greatest <= widestRatio * least && std::abs(row.limit) <= largestLimit * greatest;
  append(program, row);
}

} // namespace

uint32_t LinearProgram::addColumn(Interval range, bool isWhole) {
  bounds.push_back(range);
  isInteger.push_back(isWhole);
  costs.push_back(0);
  return bounds.size() - 1;
}

void LinearProgram::addConstraint(const TermSum &linear, Relation relation) {
  Row row(linear, relation);
  const bool isOnBinaries = std::ranges::all_of(
      row.entries, [&](const Row::Entry &entry) { return isBinary(*this, entry.column); });
  if (isOnBinaries && makeWhole(row)) {
    // A limit beyond the row's reach says no more than one just beyond it.
    const double reach = largestMultiple * static_cast<double>(row.entries.size()) + 1;
    row.limit = std::clamp(row.limit, -reach, reach);
    return append(*this, row);
  }
  const auto [least, greatest] = row.sizes();
  if (!isOnBinaries && (greatest <= largestMultiple * least || relation == Relation::Equal))
    return appendScaled(*this, std::move(row));

  for (const int sign : sidesOf({.relation = relation})) {
    Row side(linear, Relation::LessEqual, sign);
    const double excess = tightenBigM(*this, side);
    if (excess <= 0)
      continue;
    if (isOnBinaries) {
      const double reach = side.sizes().upper * static_cast<double>(side.entries.size());
      coarsen(*this, side, std::min(excess, 2 * reach));
      append(*this, side);
    } else {
      appendScaled(*this, std::move(side));
    }
  }
}

} // namespace qopt

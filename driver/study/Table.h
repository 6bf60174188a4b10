#pragma once

#include "runtime/Datum.h"

#include <optional>

namespace qopt::studies {

using Cell = std::optional<Datum>;

/// Empty for NaN.
Cell realCell(double value);
inline Cell countCell(uint64_t count) { return Datum{static_cast<int64_t>(count)}; }
/// Empty unless it holds a number or a truth value.
std::optional<double> numberIn(const Cell &cell);

struct Table {
  std::optional<size_t> find(const std::string &column) const;
  /// Whether the column exists, has a number, and has no text.
  bool isNumeric(const std::string &column) const;

  std::vector<std::string> columns;
  std::vector<std::vector<Cell>> rows;
};

std::string toCsv(const Table &table);

} // namespace qopt::studies

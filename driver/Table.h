#pragma once

#include "core/Diagnostic.h"

#include <algorithm>

namespace qopt {

/// Rows of equal length, in columns that line up. A very long cell pushes only its own row.
inline std::string tableOf(const std::vector<std::vector<std::string>> &rows) {
  constexpr size_t widestColumn = 40;
  std::vector<size_t> widths(rows.front().size());
  for (const auto &row : rows)
    for (size_t column = 0; column < row.size(); ++column)
      widths[column] = std::max(widths[column], std::min(row[column].size(), widestColumn));
  std::string text;
  for (const auto &row : rows) {
    for (size_t column = 0; column + 1 < row.size(); ++column)
      text.append(printable(row[column]))
          .append(widths[column] + 2 - std::min(row[column].size(), widths[column]), ' ');
    text.append(printable(row.back())).append("\n");
  }
  return text;
}

} // namespace qopt

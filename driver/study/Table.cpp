#include "driver/study/Table.h"

#include "runtime/CsvCell.h"

#include <algorithm>
#include <cmath>

namespace qopt::studies {

Cell realCell(double value) { return std::isnan(value) ? Cell() : Datum{value}; }

std::optional<double> numberIn(const Cell &cell) {
  if (!cell)
    return std::nullopt;
  return std::visit(
      []<typename Kind>(const Kind &own) -> std::optional<double> {
        if constexpr (std::is_arithmetic_v<Kind>)
          return static_cast<double>(own);
        else
          return std::nullopt;
      },
      cell->value);
}

std::optional<size_t> Table::find(const std::string &column) const {
  const size_t position = std::ranges::find(columns, column) - columns.begin();
  return position < columns.size() ? std::optional(position) : std::nullopt;
}

bool Table::isNumeric(const std::string &column) const {
  const std::optional<size_t> at = find(column);
  return at && std::ranges::any_of(rows, [&](const auto &row) { return row[*at].has_value(); }) &&
         std::ranges::all_of(rows,
                             [&](const auto &row) { return !row[*at] || numberIn(row[*at]); });
}

std::string toCsv(const Table &table) {
  std::vector<std::vector<std::string>> lines(1);
  std::ranges::transform(table.columns, std::back_inserter(lines[0]), csvTextCell);
  for (const std::vector<Cell> &row : table.rows)
    std::ranges::transform(row, std::back_inserter(lines.emplace_back()),
                           [](const Cell &cell) { return cell ? csvCellOf(*cell) : ""; });
  return csvText(lines);
}

} // namespace qopt::studies

#include "core/formats/Sheet.h"

#include <algorithm>
#include <map>

namespace qopt {
namespace {

/// A NaN is a number gone wrong, not a name.
bool isText(std::string_view cell) {
  const std::string word = lowered(cell.substr(cell.starts_with('-')));
  return !cell.empty() && !parseDecimal(cell) && word != "nan" && word != "inf" &&
         word != "infinity";
}

size_t textCount(const Rows::Row &row) { return std::ranges::count_if(row, isText); }

} // namespace

Sheet::Sheet(const SourceFile &file, const WarningHandler &warn)
    : in(file, warn, "#%", CellStyle::Fields) {
  constexpr size_t mostTitleRows = 5;
  in.onComment = [this](std::string_view comment) { comments.push_back(comment); };
  while (in.next())
    rows.push_back(in.cells());
  // A tie goes to the last row, since a title comes first.
  std::map<size_t, size_t> counts;
  for (const Rows::Row &row : rows)
    if (++counts[row.size()] >= counts[commonWidth])
      commonWidth = row.size();
  // A margin of empty columns.
  while (commonWidth > 1 && std::ranges::all_of(rows, [](const Rows::Row &row) {
           return row.size() == 1 || row[0].empty();
         })) {
    for (Rows::Row &row : rows)
      row.erase(row.begin(), row.begin() + (row.size() > 1));
    --commonWidth;
  }

  size_t titles = 0;
  const auto isTitle = [&](size_t index) {
    const Rows::Row &row = rows[index];
    const Rows::Row &below = rows[index + 1];
    const bool isAboveHeader =
        textCount(below) > textCount(rows.back()) && below.size() == commonWidth;
    return textCount(row) > 0 &&
           (isAboveHeader || (row.size() != commonWidth &&
                              (row.size() == 1 || textCount(row) > textCount(rows.back()))));
  };
  while (titles < mostTitleRows && titles + 1 < rows.size() && isTitle(titles))
    ++titles;
  if (titles > 0)
    in.warnAt(in.offsetOf(rows[0][0]),
              "skipped " + countOf(titles, "row") + " of text before the data");
  rows.erase(rows.begin(), rows.begin() + static_cast<ptrdiff_t>(titles));
  if (startsWithHeader())
    promoteHeader();
}

bool Sheet::startsWithHeader() const {
  if (rows.size() < 2)
    return false;
  const Rows::Row &first = rows[0];
  if (first[0].empty())
    return true;
  // Text above each column of numbers. One bad cell among numbers is an error instead.
  size_t named = 0;
  size_t numeric = 0;
  for (size_t cell = 0; cell < std::min(first.size(), rows.back().size()); ++cell) {
    const bool isOfNumbers =
        !isText(rows[1][std::min(cell, rows[1].size() - 1)]) && !isText(rows.back()[cell]);
    numeric += isOfNumbers;
    named += isOfNumbers && isText(first[cell]);
  }
  return named > 0 && (named == numeric || named > 1);
}

void Sheet::promoteHeader() {
  header = std::move(rows.front());
  rows.erase(rows.begin());
}

std::optional<size_t> Sheet::findColumn(std::initializer_list<std::string_view> names) const {
  for (size_t cell = 0; cell < header.size(); ++cell)
    if (std::ranges::find(names, lowered(header[cell])) != names.end())
      return cell;
  return std::nullopt;
}

bool Sheet::hasRowLabels() const {
  return commonWidth > 1 &&
         ((!header.empty() && header[0].empty()) ||
          std::ranges::all_of(rows, [](const Rows::Row &row) { return isText(row[0]); }));
}

bool Sheet::isSquareMatrix() const {
  const size_t size = commonWidth - hasRowLabels();
  // pandas numbers the columns from 0.
  const bool isNumbered = header.empty() && rows.size() == size + 1 && rows[0].size() == size &&
                          rows[0][0] == "0" && rows[0].back() == std::to_string(size - 1);
  return (rows.size() == size || isNumbered) && textCount(rows.back()) == hasRowLabels();
}

bool Sheet::hasZeroDiagonal() const {
  const size_t firstColumn = hasRowLabels();
  const size_t size = commonWidth - firstColumn;
  for (size_t index = 0; index < size; ++index)
    if (const Rows::Row &row = rows[rows.size() - size + index];
        firstColumn + index >= row.size() || parseDecimal(row[firstColumn + index]) != 0.0)
      return false;
  return true;
}

std::vector<std::vector<double>> Sheet::numbers() {
  const size_t expected = header.size() > commonWidth ? header.size() : commonWidth;
  const size_t first = hasRowLabels();
  std::vector<std::vector<double>> table;
  for (const Rows::Row &row : rows) {
    if (row.size() != expected)
      in.failAt(in.offsetOf(row.back()),
                "this row has " + countOf(row.size(), "cell") + ", but the table has " +
                    countOf(expected, "column"),
                "fill in every cell, and check that the file is complete");
    std::vector<double> &values = table.emplace_back();
    for (size_t cell = first; cell < row.size(); ++cell)
      values.push_back(in.real(row[cell], "a number"));
  }
  return table;
}

Rows::Row Sheet::column(std::string_view name) {
  if (header.empty() && !rows.empty())
    promoteHeader();
  const std::string wanted = lowered(name);
  const size_t start = header.empty() ? 0 : in.offsetOf(header[0]);
  const auto position = findColumn({wanted});
  if (!position)
    in.failAt(start, "there is no column " + quote(name),
              "the columns are " +
                  join(std::vector<std::string>(header.begin(), header.end()), ", "));
  if (std::ranges::count(header, wanted, lowered) > 1)
    in.failAt(start, "two columns are named " + quote(name));
  Rows::Row cells;
  for (const Rows::Row &row : rows) {
    if (row.size() <= *position || row.size() > std::max(header.size(), commonWidth))
      in.failAt(in.offsetOf(row.back()), "this row has " + countOf(row.size(), "cell") +
                                             ", but the header has " +
                                             std::to_string(header.size()));
    cells.push_back(row[*position]);
  }
  return cells;
}

bool hasEdgeHeader(const Sheet &sheet) {
  constexpr auto pairs =
      std::to_array<std::pair<std::string_view, std::string_view>>({{"source", "target"},
                                                                    {"from", "to"},
                                                                    {"src", "dst"},
                                                                    {"source", "destination"},
                                                                    {"start", "end"},
                                                                    {"head", "tail"},
                                                                    {"von", "nach"},
                                                                    {"u", "v"},
                                                                    {"i", "j"},
                                                                    {"nodea", "nodeb"},
                                                                    {"node1", "node2"},
                                                                    {"id1", "id2"},
                                                                    {"vertex1", "vertex2"},
                                                                    {"fromnodeid", "tonodeid"}});
  if (sheet.header.empty() && sheet.rows.empty())
    return false;
  const Rows::Row &first = sheet.header.empty() ? sheet.rows[0] : sheet.header;
  const auto find = [&](std::string_view name) {
    return std::ranges::find(first, name, [](std::string_view cell) {
      std::string word = lowered(cell);
      std::erase_if(word, [](char letter) { return letter == ' ' || letter == '_'; });
      return word;
    });
  };
  // A name that comes again below is a node.
  const auto recurs = [&](std::string_view name) {
    return std::any_of(
        sheet.rows.begin() + sheet.header.empty(), sheet.rows.end(),
        [&](const Rows::Row &row) { return std::ranges::find(row, name) != row.end(); });
  };
  return std::ranges::any_of(pairs, [&](const auto &pair) {
    const auto from = find(pair.first);
    const auto to = find(pair.second);
    return from != first.end() && to != first.end() && !recurs(*from) && !recurs(*to);
  });
}

} // namespace qopt

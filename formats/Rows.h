#pragma once

#include "formats/Reading.h"

#include <memory>

namespace qopt {

enum class CellStyle : uint8_t {
  Words,  ///< Blanks always separate, beside the file's own separator.
  Fields, ///< A cell may hold blanks, unless they are the separator.
  Blanks, ///< Only blanks separate.
};

/// Whether it is a name, and not a number or one gone wrong, such as NaN, #N/A or $5.
bool isText(std::string_view cell);
/// Text that does not start as a number does, unlike "5 kg".
bool isNoteText(std::string_view cell);

/// A file as rows of cells. The separator (blanks, tabs, commas or semicolons) and the decimal
/// mark are found from the content. Empty rows, and empty cells at the end of a row, are left out.
/// So are empty columns, in the style `Words`.
class Rows : public Reading {
public:
  using Row = std::vector<std::string_view>;

  /// A row that starts with one of `commentMarks` is a comment. `given` is the separator, if it is
  /// known.
  Rows(const SourceFile &file, const WarningHandler &warn, std::string_view commentMarks,
       CellStyle style = CellStyle::Words, char given = 0);

  /// Moves to the next row. Returns false at the end, where the row is empty.
  bool next();
  /// The same, for a row that must be there.
  void expectRow(std::string_view what);
  /// Moves to the first row for which `isStart` holds, and warns of the few rows that it skips.
  void skipTitle(const std::function<bool()> &isStart, std::string_view what);

  /// Passes a row of names that follows the current row and is followed by numbers.
  void skipColumnNames();

  const Row &cells() const { return row; }
  size_t size() const { return row.size(); }
  /// With the empty cells at its end.
  size_t paddedSize() const { return row.size() + emptyCells; }
  std::string_view operator[](size_t cell) const { return row[cell]; }
  bool has(size_t cell, std::string_view word) const {
    return cell < size() && equalsIgnoringCase(row[cell], word);
  }
  bool isNumeric() const;
  size_t offset() const { return row.empty() ? file.text.size() : offsetOf(row[0]); }

  /// Throws unless the row has that many cells. `shape` is such as "an edge 'e u v'".
  void requireCells(size_t least, size_t most, std::string_view shape) const;
  double real(std::string_view cell, std::string_view what);
  int64_t integer(size_t cell, std::string_view what, int64_t least, int64_t most) const {
    return integerOf(row[cell], what, least, most);
  }
  [[noreturn]] void fail(std::string message, std::string help = {}) const {
    failAt(offset(), std::move(message), std::move(help));
  }

  /// A cell without the doubling of its quotes.
  static std::string textOf(std::string_view cell);

  /// Gets each comment that is passed, without its mark.
  std::function<void(std::string_view)> onComment = [](std::string_view) {};

private:
  std::optional<std::string_view> nextLine();
  char findSeparator() const;
  void split(std::string_view line);
  void dropEmptyColumns();
  DecimalMark fileMark();

  std::string_view commentMarks;
  CellStyle style;
  std::string_view body;
  std::string_view rest;
  char separator = ' ';
  std::optional<DecimalMark> mark;
  bool hasWarnedOfPoint = false;
  std::shared_ptr<const std::vector<bool>> filledColumns;
  Row row;
  size_t emptyCells = 0;
};

} // namespace qopt

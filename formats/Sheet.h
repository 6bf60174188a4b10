#pragma once

#include "formats/Rows.h"

#include <array>

namespace qopt {

/// A whole table, as a spreadsheet saves it: perhaps a title, perhaps a header, and then rows.
class Sheet {
public:
  Sheet(const SourceFile &file, const WarningHandler &warn, bool wantsOneColumn = false);

  /// The most common number of cells.
  size_t width() const { return commonWidth; }
  /// Takes the first row as the header.
  void promoteHeader();

  /// Takes a first row that holds only a size, above wider rows, as `count`.
  void takeCount();
  /// Leaves out the columns beside a matrix: those of notes, and one that numbers the rows.
  void keepMatrix();
  /// Where a column of the file is, once the empty ones between others are left out.
  size_t positionOfColumn(size_t column) const;

  /// The position of the first header cell that is one of `names`, in any letter case.
  std::optional<size_t> findColumn(std::initializer_list<std::string_view> names) const;

  /// Whether the first column labels the rows: it holds text, or has an empty header.
  bool hasRowLabels() const;
  bool isSquareMatrix() const;
  bool hasZeroDiagonal() const;

  /// Warns if the first or the last row may not be data.
  void doubtOuterRows() const;
  /// All cells but the row labels. Throws unless they are numbers, and the rows are equally long.
  std::vector<std::vector<double>> numbers();
  /// The cells under a name, one per row. Throws if there is no such column.
  Rows::Row column(std::string_view name);

  Rows in;
  Rows::Row comments;
  Rows::Row header; ///< Empty if there is none.
  std::vector<Rows::Row> rows;
  size_t lastPaddedSize = 0; ///< Of the last row, with its empty cells.
  std::optional<std::string_view> count;

private:
  void dropColumns(const std::vector<bool> &isDropped);
  void dropEmptyColumns();
  void dropNotes();
  void skipTitles(size_t paddedWidth);
  bool startsWithHeader() const;

  size_t commonWidth = 0;
  std::vector<bool> emptyColumns;
};

/// Where the header, or else the first row, has the usual names for the two ends of an edge.
std::optional<std::array<size_t, 2>> edgeColumns(const Sheet &sheet);

} // namespace qopt

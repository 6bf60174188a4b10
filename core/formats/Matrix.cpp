#include "core/formats/GraphBuilder.h"
#include "core/formats/Readers.h"
#include "core/formats/Sheet.h"

#include <set>

namespace qopt {
namespace {

struct Matrix {
  explicit Matrix(Sheet &sheet) {
    if (sheet.rows.empty())
      sheet.in.failAt(0, "this file holds no matrix");
    if (sheet.isSquareMatrix() && sheet.rows.size() > sheet.width())
      sheet.promoteHeader();
    entries = sheet.numbers();
    if (entries.size() != entries[0].size())
      sheet.in.failAt(sheet.in.offsetOf(sheet.rows.back()[0]),
                      "the matrix must be square, but has " + countOf(entries.size(), "row") +
                          " and " + countOf(entries[0].size(), "column"),
                      "check that the file is complete");
    const bool hasLabels = sheet.hasRowLabels();
    if (!hasLabels && sheet.header.size() != entries.size())
      return;
    std::set<std::string> seen;
    for (size_t index = 0; index < entries.size(); ++index) {
      const std::string_view name = hasLabels ? sheet.rows[index][0] : sheet.header[index];
      if (hasLabels && sheet.header.size() > entries.size() &&
          lowered(sheet.header[index + 1]) != lowered(name))
        sheet.in.failAt(sheet.in.offsetOf(name),
                        "this row is " + quote(name) + ", but its column is " +
                            quote(sheet.header[index + 1]),
                        "put the rows and the columns in one order");
      if (!seen.insert(names.emplace_back(Rows::textOf(name))).second)
        sheet.in.failAt(sheet.in.offsetOf(name), "the name " + quote(name) + " occurs twice");
    }
    if (names.front() == "0" && names.back() == std::to_string(names.size() - 1))
      names.clear();
  }

  std::vector<std::vector<double>> entries;
  std::vector<std::string> names; ///< Empty where the file gives none.
};

} // namespace

Model readMatrix(const SourceFile &file, const WarningHandler &warn) {
  Sheet sheet(file, warn);
  const Matrix matrix(sheet);
  const auto &entries = matrix.entries;
  Model model;
  addBinaries(model, 0, std::ssize(entries) - 1);
  for (size_t index = 0; index < matrix.names.size(); ++index)
    model.variables[index].name = matrix.names[index];
  for (uint32_t row = 0; row < entries.size(); ++row)
    for (uint32_t column = 0; column < entries.size(); ++column)
      if (entries[row][column] != 0)
        model.objective.add(binaryProduct(row, column, entries[row][column]));
  return model;
}

Graph readAdjacencyMatrix(const SourceFile &file, const WarningHandler &warn) {
  Sheet sheet(file, warn);
  Matrix matrix(sheet);
  const auto &entries = matrix.entries;
  GraphBuilder builder(sheet.in, 0, std::ssize(entries) - 1);
  builder.graph.names = std::move(matrix.names);
  for (uint32_t row = 0; row < entries.size(); ++row)
    for (uint32_t column = 0; column < entries.size(); ++column)
      if (entries[row][column] != 0 &&
          (row <= column || entries[row][column] != entries[column][row]))
        builder.addEdge(row, column, entries[row][column], sheet.in.offsetOf(sheet.rows[row][0]));
  return builder.finish();
}

} // namespace qopt

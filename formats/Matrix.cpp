#include "formats/Names.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"
#include "formats/Sheet.h"

#include <set>

namespace qopt {
namespace {

struct Matrix {
  explicit Matrix(Sheet &sheet) {
    if (sheet.rows.empty())
      sheet.in.failAt(0, "this file holds no matrix");
    sheet.takeCount();
    sheet.keepMatrix();
    if (sheet.isSquareMatrix() && !sheet.count && sheet.rows.size() > sheet.width())
      sheet.promoteHeader();
    const std::vector<std::vector<double>> entries = sheet.numbers();
    if (const auto count = sheet.count)
      sheet.in.requireCount(sheet.in.offsetOf(*count),
                            sheet.in.integerOf(*count, "a size", 0, INT32_MAX), entries.size(),
                            "row");
    if (entries.size() != entries[0].size())
      sheet.in.failAt(sheet.in.offsetOf(sheet.rows.back()[0]),
                      "the matrix must be square, but has " + countOf(entries.size(), "row") +
                          " and " + countOf(entries[0].size(), "column"),
                      "check that the file is complete");
    square.size = entries.size();
    for (uint32_t row = 0; row < square.size; ++row)
      for (uint32_t column = 0; column < square.size; ++column)
        square.add(row, column, entries[row][column], sheet.in.offsetOf(sheet.rows[row][0]));
    const bool hasLabels = sheet.hasRowLabels();
    if (!hasLabels && sheet.header.size() != entries.size())
      return;
    std::set<std::string> seen;
    for (size_t index = 0; index < entries.size(); ++index) {
      const std::string_view name = hasLabels ? sheet.rows[index][0] : sheet.header[index];
      if (hasLabels && sheet.header.size() > entries.size() &&
          skeletonOf(sheet.header[index + 1], true) != skeletonOf(name, true))
        sheet.in.failAt(sheet.in.offsetOf(name),
                        "this row is " + quote(name) + ", but its column is " +
                            quote(sheet.header[index + 1]),
                        "put the rows and the columns in one order");
      if (!seen.insert(composed(names.emplace_back(Rows::textOf(name)))).second)
        sheet.in.failAt(sheet.in.offsetOf(name), "the name " + quote(name) + " occurs twice");
    }
    if (names.front() == "0" && names.back() == std::to_string(names.size() - 1))
      names.clear();
  }

  SquareMatrix square;
  std::vector<std::string> names; ///< Empty where the file gives none.
};

} // namespace

Model readMatrix(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  Sheet sheet(file, warn);
  ObjectiveComments comments(sheet.in, false);
  for (const std::string_view comment : sheet.comments)
    comments.read(comment);
  const Matrix matrix(sheet);
  Model model = matrix.square.toModel(
      sheet.in, comments.kind.value_or(options.variables.value_or(VariableKind::Binary)));
  for (size_t index = 0; index < matrix.names.size(); ++index)
    model.variables[index].name = matrix.names[index];
  comments.applyTo(model);
  return model;
}

Graph readAdjacencyMatrix(const SourceFile &file, const WarningHandler &warn) {
  Sheet sheet(file, warn);
  Matrix matrix(sheet);
  Graph graph = matrix.square.toGraph(sheet.in);
  NodeNames lookalikes(sheet.in);
  for (size_t row = 0; row < matrix.names.size(); ++row)
    lookalikes.positionOf(matrix.names[row], sheet.in.offsetOf(sheet.rows[row][0]));
  graph.names = std::move(matrix.names);
  return graph;
}

} // namespace qopt

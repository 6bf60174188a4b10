#include "core/Pauli.h"
#include "formats/GraphBuilder.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <algorithm>

// Matrix Market: the entries with their coordinates, or an array of all of them by columns.

namespace qopt {
namespace {

class MtxReader {
public:
  MtxReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn, "%#") {
    constexpr std::string_view shape = "the numbers of rows, columns and entries";
    in.onComment = [this](std::string_view comment) {
      if (lowered(comment).find("matrixmarket") >= 2)
        return comments.push_back(comment);
      banner = lowered(comment);
      for (const char *kind : {"complex", "hermitian", "skew"})
        if (is(kind))
          in.failAt(in.offsetOf(comment), "qopt does not read a matrix of the kind " + quote(kind),
                    "its entries must be 'pattern', 'integer' or 'real', and it must be 'general' "
                    "or 'symmetric'");
    };
    in.skipTitle([&] { return in.isNumeric(); }, shape);
    in.requireCells(is("array") ? 2 : 3, is("array") ? 2 : 3, shape);
    header = in.offset();
    size = in.integer(0, "a number of rows", 0, qubitLimit);
    if (in.integer(1, "a number of columns", 0, qubitLimit) != size)
      in.fail("the matrix must be square");
    declared = !is("array")      ? in.integer(2, "a number of entries", 0, INT32_MAX)
               : is("symmetric") ? size * (size + 1) / 2
                                 : size * size;
    in.skipColumnNames();
  }

  Graph readGraph() {
    if (is("array"))
      return readMatrix().toGraph(in);
    GraphBuilder builder(in, 1, size);
    forEachEntry([&](double value) {
      const int64_t from = builder.nodeOf(in[0]);
      builder.addEdge(from, builder.nodeOf(in[1]), value, in.offset());
    });
    return builder.finish();
  }

  Model readModel(const ReadOptions &options) {
    const SquareMatrix matrix = readMatrix();
    ObjectiveComments stated(in, false);
    for (const std::string_view comment : comments)
      stated.read(comment);
    const std::optional<VariableKind> kind = stated.kind ? stated.kind : options.variables;
    const auto isDiagonal = [](const auto &entry) { return entry.row == entry.column; };
    if (!kind && std::ranges::none_of(matrix.entries, isDiagonal))
      in.failAt(header, "this matrix may be a graph, a QUBO or an Ising model",
                "give --as maxcut, mis or clique for a graph, or --variables binary or spin");
    Model model = matrix.toModel(in, kind ? *kind : requireVariableKind(in, options));
    stated.applyTo(model);
    return model;
  }

private:
  bool is(const char *kind) const { return banner.find(kind) != std::string::npos; }

  /// Calls `visit(value)` at each entry's row.
  template <typename Visit>
  void forEachEntry(Visit visit) {
    size_t count = 0;
    size_t width = is("array") ? 1 : is("pattern") ? 2 : 3;
    for (; in.next(); ++count) {
      width = count == 0 && banner.empty() && in.size() == 2 ? 2 : width;
      in.requireCells(width, width,
                      width == 1   ? "a value"
                      : width == 2 ? "an entry 'row column'"
                                   : "an entry 'row column value'");
      visit(width == 2 ? 1 : in.real(in[width - 1], "a value"));
    }
    in.requireCount(header, declared, count, "entry");
  }

  SquareMatrix readMatrix() {
    SquareMatrix matrix{.size = static_cast<size_t>(size), .firstIndex = 1};
    const bool isArray = is("array");
    const bool isSymmetric = is("symmetric");
    uint32_t row = 0;
    uint32_t column = 0;
    forEachEntry([&](double value) {
      if (!isArray) {
        row = in.integer(0, "a row", 1, size) - 1;
        column = in.integer(1, "a column", 1, size) - 1;
      }
      matrix.add(row, column, value, in.offset());
      if (isSymmetric && row != column)
        matrix.add(column, row, value, in.offset()); // NOLINT(*-suspicious-call-argument)
      if (isArray && ++row == size) {
        ++column;
        row = isSymmetric ? column : 0;
      }
    });
    return matrix;
  }

  Rows in;
  std::string banner;
  Rows::Row comments;
  size_t header = 0;
  int64_t size = 0;
  size_t declared = 0;
};

} // namespace

Graph readMtx(const SourceFile &file, const WarningHandler &warn) {
  return MtxReader(file, warn).readGraph();
}

Model readMtxModel(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return MtxReader(file, warn).readModel(options);
}

} // namespace qopt

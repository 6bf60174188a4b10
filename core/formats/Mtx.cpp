#include "core/Pauli.h"
#include "core/formats/GraphBuilder.h"
#include "core/formats/Readers.h"
#include "core/formats/Rows.h"

namespace qopt {

Graph readMtx(const SourceFile &file, const WarningHandler &warn) {
  constexpr std::string_view shape = "the numbers of rows, columns and entries";
  Rows in(file, warn, "%#");
  std::string banner;
  in.onComment = [&](std::string_view comment) {
    if (lowered(comment).find("matrixmarket") >= 2)
      return;
    banner = lowered(comment);
    for (const char *kind : {"array", "complex", "hermitian", "skew"})
      if (banner.find(kind) != std::string::npos)
        in.failAt(in.offsetOf(comment),
                  "a matrix of the kind " + quote(kind) + " is not read as a graph",
                  "save it as 'coordinate', with 'pattern', 'integer' or 'real' entries");
  };
  in.skipTitle([&] { return in.isNumeric(); }, shape);
  in.requireCells(3, 3, shape);
  const size_t header = in.offset();
  const int64_t nodes = in.integer(0, "a number of rows", 0, qubitLimit);
  if (in.integer(1, "a number of columns", 0, qubitLimit) != nodes)
    in.fail("the matrix of a graph must be square");
  const size_t declared = in.integer(2, "a number of entries", 0, INT32_MAX);

  in.skipColumnNames();
  GraphBuilder builder(in, 1, nodes);
  size_t count = 0;
  for (bool isPattern = banner.find("pattern") != std::string::npos; in.next(); ++count) {
    isPattern |= count == 0 && banner.empty() && in.size() == 2;
    in.requireCells(isPattern ? 2 : 3, isPattern ? 2 : 3,
                    isPattern ? "an entry 'row column'" : "an entry 'row column value'");
    const int64_t from = builder.nodeOf(in[0]);
    const int64_t to = builder.nodeOf(in[1]);
    builder.addEdge(from, to, isPattern ? 1 : in.real(in[2], "a value"), in.offset());
  }
  in.requireCount(header, declared, count, "entry");
  return builder.finish();
}

} // namespace qopt

#include "core/Pauli.h"
#include "formats/GraphBuilder.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

namespace qopt {

Graph readRudy(const SourceFile &file, const WarningHandler &warn) {
  constexpr std::string_view shape = "the numbers of nodes and edges";
  Rows in(file, warn, "#%");
  in.skipTitle([&] { return in.isNumeric(); }, shape);
  in.requireCells(2, 2, shape);
  const size_t header = in.offset();
  const int64_t nodes = in.integer(0, "a number of nodes", 0, qubitLimit);
  const size_t declared = in.integer(1, "a number of edges", 0, INT32_MAX);

  in.skipColumnNames();
  GraphBuilder builder(in, 1, nodes);
  size_t count = 0;
  for (size_t width = 0; in.next(); ++count) {
    if (count == 0)
      width = in.size() == 2 ? 2 : 3;
    in.requireCells(width, width, width == 2 ? "an edge 'u v'" : "an edge 'u v weight'");
    const int64_t from = builder.nodeOf(in[0]);
    const int64_t to = builder.nodeOf(in[1]);
    builder.addEdge(from, to, width == 2 ? 1 : in.real(in[2], "an edge weight"), in.offset());
  }
  in.requireCount(header, declared, count, "edge");
  return builder.finish();
}

} // namespace qopt

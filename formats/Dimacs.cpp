#include "core/Numbers.h"
#include "core/Pauli.h"
#include "formats/GraphBuilder.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

namespace qopt {

Graph readDimacs(const SourceFile &file, const WarningHandler &warn) {
  constexpr std::string_view shape = "the DIMACS header 'p edge <nodes> <edges>'";
  Rows in(file, warn, "cC#%");
  in.skipTitle([&] { return in.has(0, "p") || in.has(0, "e"); }, shape);
  if (!in.has(0, "p"))
    in.fail("expected " + std::string(shape));
  in.requireCells(4, 4, shape);
  if (!in.has(1, "edge") && !in.has(1, "edges") && !in.has(1, "col") && !in.has(1, "clq"))
    in.failAt(in.offsetOf(in[1]), "expected 'edge' or 'col'",
              "a graph's header reads 'p edge <nodes> <edges>'");
  const size_t header = in.offset();
  const int64_t nodes = in.integer(2, "a number of nodes", 0, qubitLimit);
  const size_t declared = in.integer(3, "a number of edges", 0, INT32_MAX);

  GraphBuilder builder(in, 1, nodes);
  Graph &graph = builder.graph;
  std::vector<bool> weighed(nodes + 1);
  size_t edgeLines = 0;
  size_t weightedLines = 0;
  size_t lastBare = 0; // Where the last line is, if it is an edge without a weight.
  while (in.next()) {
    lastBare = in.has(0, "e") && in.size() == 3 ? in.offset() : 0;
    if (in.has(0, "e")) {
      in.requireCells(3, 4, "an edge 'e u v' and its weight");
      const int64_t from = builder.nodeOf(in[1]);
      const int64_t to = builder.nodeOf(in[2]);
      builder.addEdge(from, to, in.size() > 3 ? in.real(in[3], "an edge weight") : 1, in.offset());
      ++edgeLines;
      weightedLines += in.size() > 3;
    } else if (in.has(0, "n") || in.has(0, "v")) {
      in.requireCells(3, 3, "a node weight 'n v w'");
      const int64_t label = builder.nodeOf(in[1]);
      const double weight = in.real(in[2], "a node weight");
      if (weighed[label] && graph.node(label).weight != weight)
        in.fail("node " + std::to_string(label) + " came earlier with the weight " +
                formatReal(graph.node(label).weight));
      weighed[label] = true;
      graph.setNodeWeight(label, weight);
    } else {
      in.fail("expected an edge 'e u v', a node weight 'n v w' or a comment 'c ...'");
    }
  }
  if (lastBare > 0 && weightedLines > 1 && weightedLines + 1 == edgeLines)
    in.warnAt(lastBare, "only this last edge has no weight, so it gets 1",
              "check that the file is complete");
  // Real files count either the lines or the distinct edges.
  if (declared != graph.edges().size())
    in.requireCount(header, declared, edgeLines, "edge");
  return builder.finish();
}

} // namespace qopt

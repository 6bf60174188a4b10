#include "core/Pauli.h"
#include "formats/GraphBuilder.h"
#include "formats/GraphDocument.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <algorithm>

// The formats with one line of neighbours for each node.

namespace qopt {
namespace {

/// METIS counts an empty line as a node without neighbours, and a comment as nothing.
int64_t emptyLinesIn(std::string_view gap) {
  int64_t count = 0;
  for (size_t start = gap.find('\n'); start != std::string_view::npos;) {
    start = gap.find_first_not_of(" \t,;", start + 1);
    count += start != std::string_view::npos && gap[start] == '\n';
    start = gap.find('\n', start);
  }
  return count;
}

} // namespace

Graph readMetis(const SourceFile &file, const WarningHandler &warn) {
  constexpr std::string_view shape = "the METIS header '<nodes> <edges> [format [weights]]'";
  Rows in(file, warn, "%#");
  in.skipTitle([&] { return in.isNumeric(); }, shape);
  in.requireCells(2, 4, shape);
  const size_t header = in.offset();
  const int64_t nodes = in.integer(0, "a number of nodes", 0, qubitLimit);
  const size_t declared = in.integer(1, "a number of edges", 0, INT32_MAX);
  const int64_t code = in.size() > 2 ? in.integer(2, "a format", 0, 111) : 0;
  if (code % 10 > 1 || code / 10 % 10 > 1)
    in.failAt(in.offsetOf(in[2]), "expected a format of up to three digits, each 0 or 1");
  const size_t cellsPerEdge = 1 + code % 10;
  const size_t sizes = code / 100;
  const size_t weights =
      in.size() > 3 ? in.integer(3, "a number of weights", 0, INT32_MAX) : code / 10 % 10;
  if (weights > 1)
    in.warnAt(header, "only the first weight of each node is read");
  if (nodes > std::ranges::count(file.text, '\n') + 1)
    in.requireCount(header, nodes, std::ranges::count(file.text, '\n'), "node");

  GraphBuilder builder(in, 1, nodes);
  int64_t node = 0;
  size_t arcs = 0;
  for (size_t previous = header; in.next(); previous = in.offset()) {
    node += 1 + emptyLinesIn(std::string_view(file.text).substr(previous, in.offset() - previous));
    if (node > nodes)
      in.fail("the header declares " + countOf(nodes, "node") + ", and this line is one more",
              "an empty line stands for a node without neighbours");
    if (in.size() < sizes + weights || (in.size() - sizes - weights) % cellsPerEdge != 0)
      in.fail("this line lacks a weight that the header's format declares");
    if (weights > 0)
      builder.graph.setNodeWeight(node, in.real(in[sizes], "a node weight"));
    for (size_t cell = sizes + weights; cell < in.size(); cell += cellsPerEdge, ++arcs) {
      const int64_t other = in.integer(cell, "a node", 1, nodes);
      if (other == node || builder.graph.findEdge(node, other).has_value() != (other < node))
        in.failAt(in.offsetOf(in[cell]),
                  "METIS lists each edge once at each of its two ends, "
                  "and this one is not",
                  "an empty line stands for a node without neighbours");
      builder.addArc(node, other, cellsPerEdge > 1 ? in.real(in[cell + 1], "an edge weight") : 1,
                     in.offset());
    }
  }
  in.requireCount(header, declared, builder.graph.edges().size(), "edge");
  if (arcs != 2 * declared)
    in.failAt(header, "some edge is listed at only one of its two ends",
              "check that the file is complete");
  return builder.finish();
}

Graph readAdjacencyList(const SourceFile &file, const ReadOptions &options,
                        const WarningHandler &warn) {
  Rows in(file, warn, "#%");
  GraphDocument document{.declaresNodes = false, .isAdjacency = true};
  in.expectRow("a node and its neighbours");
  do {
    const std::string node = Rows::textOf(in[0].substr(0, in[0].size() - in[0].ends_with(':')));
    document.nodes.push_back({node, in.offset()});
    for (const std::string_view cell : std::span(in.cells()).subspan(1)) {
      if (cell.starts_with('{'))
        in.failAt(in.offsetOf(cell), "an adjacency list has no attributes",
                  "save the graph as GML, as GraphML or as a list of edges");
      if (!cell.empty())
        document.edges.push_back({node, Rows::textOf(cell), in.offsetOf(cell)});
    }
  } while (in.next());
  return document.toGraph(in, options);
}

} // namespace qopt

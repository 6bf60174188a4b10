#include "core/Pauli.h"
#include "core/formats/Cursor.h"
#include "core/formats/DataFile.h"

namespace qopt {
namespace {

const auto blank = x3::lit(' ') | '\t';
const auto lineEnd = x3::lit('\n') | x3::eoi;
const auto word = +(x3::char_ - blank - '\n');
const auto restOfLine = *(x3::char_ - '\n');

auto keyword(const char *text) {
  std::string upper(text);
  for (char &letter : upper)
    letter = static_cast<char>(letter - 'a' + 'A');
  const std::string capitalised = upper.front() + std::string(text + 1);
  return (x3::lit(text) | x3::lit(upper) | x3::lit(capitalised)) >> !word;
}

class DimacsReader {
public:
  explicit DimacsReader(const SourceFile &file) : in(file, blank) {}

  Graph read(const WarningHandler &warn) {
    const auto edgeLine = keyword("e");
    const auto nodeLine = keyword("n") | keyword("v");
    const auto comment = (x3::lit('c') | 'C' | '#' | '%') >> restOfLine;
    while (!in.accept(x3::eoi)) {
      if (in.accept(comment) || in.accept('\n'))
        continue;
      if (!headerOffset)
        readHeader();
      else if (in.accept(edgeLine))
        readEdge();
      else if (in.accept(nodeLine))
        readNodeWeight();
      else
        in.fail("expected an edge 'e u v', a node weight 'n v w' or a comment 'c ...'");
      in.expect(lineEnd, "the end of the line");
    }
    if (!headerOffset)
      readHeader();
    checkEdgeCount(*headerOffset);
    if (loops.count > 0)
      warn(in.warningAt(loops.firstOffset,
                        "ignored " + countOf(loops.count, "edge") + " from a node to itself"));
    if (repeats.count > 0)
      warn(in.warningAt(repeats.firstOffset, "merged " + countOf(repeats.count, "repeated edge")));
    return std::move(graph);
  }

private:
  void readHeader() {
    in.expect(keyword("p"), "the DIMACS header 'p edge <nodes> <edges>'",
              "a graph is read from the DIMACS format");
    headerOffset = in.offset();
    in.expect(keyword("edge") | keyword("edges") | keyword("col") | keyword("clq"),
              "'edge' or 'col'", "a graph's header reads 'p edge <nodes> <edges>'");
    nodeCount = in.expectInt(word, "a number of nodes", 0, qubitLimit);
    declaredEdges = in.expectInt(word, "a number of edges", 0, INT32_MAX);
    for (int64_t label = 1; label <= nodeCount; ++label)
      graph.addNode(label);
    weighed.resize(nodeCount + 1);
  }

  void readEdge() {
    const size_t line = in.offset();
    const int64_t from = in.expectInt(word, "a node", 1, nodeCount);
    const int64_t to = in.expectInt(word, "a node", 1, nodeCount);
    const double weight = in.accept(&lineEnd) ? 1 : in.expectReal(word, "an edge weight");
    ++edgeLines;
    const std::optional<double> earlier = graph.edgeWeight(from, to);
    if (from == to)
      loops.note(line);
    else if (!earlier)
      graph.addEdge(from, to, weight);
    else if (*earlier == weight)
      repeats.note(line);
    else
      in.failAt(line, "this edge came earlier with the weight " + formatReal(*earlier),
                "list each edge once, with its total weight");
  }

  void readNodeWeight() {
    const int64_t label = in.expectInt(word, "a node", 1, nodeCount);
    const double weight = in.expectReal(word, "a node weight");
    if (weighed[label] && graph.node(label).weight != weight)
      in.fail("node " + std::to_string(label) + " came earlier with the weight " +
              formatReal(graph.node(label).weight));
    weighed[label] = true;
    graph.setNodeWeight(label, weight);
  }

  /// Real files count either the lines or the distinct edges.
  void checkEdgeCount(size_t header) const {
    if (declaredEdges != edgeLines && declaredEdges != graph.edges().size())
      in.failAt(header,
                "the header declares " + countOf(declaredEdges, "edge") + ", but the file has " +
                    std::to_string(edgeLines),
                "check that the file is complete, or correct the header");
  }

  Cursor<decltype(blank)> in;
  Graph graph;
  std::optional<size_t> headerOffset;
  int64_t nodeCount = 0;
  size_t declaredEdges = 0;
  size_t edgeLines = 0;
  std::vector<bool> weighed;
  Occurrences loops;
  Occurrences repeats;
};

} // namespace

Graph readDimacs(const SourceFile &file, const WarningHandler &warn) {
  return DimacsReader(file).read(warn);
}

} // namespace qopt

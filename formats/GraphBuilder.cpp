#include "formats/GraphBuilder.h"

#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/Rows.h"

#include <cmath>

namespace qopt {

GraphBuilder::GraphBuilder(const Reading &in, int64_t first, int64_t last) : in(in) {
  for (int64_t label = first; label <= last; ++label) {
    Polling::poll();
    graph.addNode(label);
  }
}

int64_t GraphBuilder::nodeOf(std::string_view cell) {
  const auto count = std::ssize(graph.nodes());
  if (!std::exchange(hasMetNode, true) && isText(cell)) {
    graph = {};
    for (int64_t label = 0; label < count; ++label) {
      Polling::poll();
      graph.addNode(label);
      graph.names.push_back("unnamed " + std::to_string(label));
    }
  }
  if (graph.names.empty())
    return in.integerOf(cell, "a node", 1, count);
  if (!isText(cell))
    in.failAt(in.offsetOf(cell), "expected a name, as the first node is " + quote(graph.names[0]));
  const auto label = static_cast<int64_t>(names.positionOf(cell, in.offsetOf(cell)));
  if (label == count)
    in.failAt(in.offsetOf(cell),
              "the header declares " + countOf(count, "node") + ", and this is one more");
  graph.names[label] = names.names[label];
  return label;
}

void GraphBuilder::addEdge(int64_t from, int64_t to, double weight, size_t offset) {
  Polling::poll();
  if (from == to)
    return loops.note(offset);
  const std::optional<size_t> earlier = graph.findEdge(from, to);
  if (!earlier) {
    graph.addEdge(from, to, weight);
    totals.push_back(weight);
    return;
  }
  repeats.note(offset);
  totals[*earlier] += weight;
  const double known = graph.edges()[*earlier].weight;
  if (onConflict == Conflict::Parallel || known == weight || std::exchange(hasConflict, true) ||
      onConflict == Conflict::AddUp)
    return;
  graph.weightDoubt = in.errorAt(
      offset, "this edge came earlier with the weight " + formatReal(known),
      onConflict == Conflict::Fail ? "list each edge once, with its total weight"
                                   : "give --weight-column none to ignore the column, or "
                                     "--weight-column and its number to add repeats up");
  if (onConflict == Conflict::Fail)
    throw Error(*graph.weightDoubt);
}

void GraphBuilder::addArc(int64_t from, int64_t to, double weight, size_t offset) {
  Polling::poll();
  if (const std::optional<size_t> earlier = graph.findEdge(from, to);
      !earlier || graph.edges()[*earlier].from != to || graph.edges()[*earlier].weight != weight)
    addEdge(from, to, weight, offset);
}

Graph GraphBuilder::finish() {
  const bool addsUp =
      onConflict == Conflict::Parallel || (hasConflict && onConflict == Conflict::AddUp);
  for (size_t edge = 0; addsUp && edge < totals.size(); ++edge) {
    if (!std::isfinite(totals[edge]))
      in.failAt(repeats.firstOffset, "the weights of a repeated edge overflow");
    graph.setEdgeWeight(edge, totals[edge]);
  }
  if (loops.count > 0)
    in.warnAt(loops.firstOffset,
              "ignored " + countOf(loops.count, "edge") + " from a node to itself");
  if (repeats.count > 0)
    in.warnAt(repeats.firstOffset, (addsUp ? "added up the weights of " : "merged ") +
                                       countOf(repeats.count, "repeated edge"));
  return std::move(graph);
}

} // namespace qopt

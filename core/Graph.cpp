#include "core/Graph.h"

#include "core/Diagnostic.h"

#include <algorithm>

namespace qopt {

void Graph::addNode(int64_t label, double weight) {
  if (!positions.emplace(label, nodeList.size()).second)
    throw Error("node " + std::to_string(label) + " is listed twice");
  nodeList.push_back({label, weight, {}});
}

void Graph::addEdge(int64_t from, int64_t to, double weight) {
  Node &first = nodeList[positionOf(from)];
  Node &second = nodeList[positionOf(to)];
  if (from == to)
    throw Error("an edge joins node " + std::to_string(from) + " to itself");
  if (!edgeWeights.emplace(std::minmax(from, to), weight).second)
    throw Error("the edge between " + std::to_string(from) + " and " + std::to_string(to) +
                " is listed twice");
  first.neighbours.push_back(to);
  second.neighbours.push_back(from);
  edgeList.push_back({from, to, weight});
}

std::optional<double> Graph::edgeWeight(int64_t from, int64_t to) const {
  const auto found = edgeWeights.find(std::minmax(from, to));
  return found == edgeWeights.end() ? std::nullopt : std::optional(found->second);
}

size_t Graph::positionOf(int64_t label) const {
  const auto found = positions.find(label);
  if (found == positions.end())
    throw Error("the graph has no node " + std::to_string(label));
  return found->second;
}

} // namespace qopt

#include "core/Graph.h"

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
  if (!edgePositions.emplace(std::minmax(from, to), edgeList.size()).second)
    throw Error("the edge between " + std::to_string(from) + " and " + std::to_string(to) +
                " is listed twice");
  first.neighbours.push_back(to);
  second.neighbours.push_back(from);
  edgeList.push_back({from, to, weight});
}

std::optional<size_t> Graph::findEdge(int64_t from, int64_t to) const {
  const auto found = edgePositions.find(std::minmax(from, to));
  return found == edgePositions.end() ? std::nullopt : std::optional(found->second);
}

std::string Graph::nameOf(int64_t label) const {
  const size_t position = positionOf(label);
  return names.empty() ? std::to_string(label) : names[position];
}

size_t Graph::positionOf(int64_t label) const {
  const auto found = positions.find(label);
  if (found == positions.end())
    throw Error("the graph has no node " + std::to_string(label));
  return found->second;
}

} // namespace qopt

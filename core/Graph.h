#pragma once

#include "core/Diagnostic.h"

#include <boost/container_hash/hash.hpp>
#include <optional>
#include <unordered_map>
#include <vector>

namespace qopt {

/// An undirected, weighted graph without loops or repeated edges. Labels are names, not indices.
class Graph {
public:
  struct Node {
    int64_t label = 0;
    double weight = 1;
    std::vector<int64_t> neighbours;
  };
  struct Edge {
    int64_t from = 0;
    int64_t to = 0;
    double weight = 1;
  };

  /// Throws when the label is taken.
  void addNode(int64_t label, double weight = 1);
  /// Throws for a loop, a repeated edge or an unknown node.
  void addEdge(int64_t from, int64_t to, double weight = 1);

  const std::vector<Node> &nodes() const { return nodeList; }
  const std::vector<Edge> &edges() const { return edgeList; }

  /// Throws for an unknown label.
  const Node &node(int64_t label) const { return nodeList[positionOf(label)]; }
  void setNodeWeight(int64_t label, double weight) { nodeList[positionOf(label)].weight = weight; }
  void setEdgeWeight(size_t edge, double weight) { edgeList[edge].weight = weight; }
  /// Its position among the edges, if there is such an edge.
  std::optional<size_t> findEdge(int64_t from, int64_t to) const;

  /// The file's name for the node, or else its label.
  std::string nameOf(int64_t label) const;

  /// By label. Empty where the file's nodes are numbers.
  std::vector<std::string> names;
  /// Set where the file leaves the edge weights open. It is an error only for whoever needs them.
  std::optional<Diagnostic> weightDoubt;

private:
  using Ends = std::pair<int64_t, int64_t>;

  size_t positionOf(int64_t label) const;

  std::vector<Node> nodeList;
  std::vector<Edge> edgeList;
  std::unordered_map<int64_t, size_t> positions;
  std::unordered_map<Ends, size_t, boost::hash<Ends>> edgePositions;
};

} // namespace qopt

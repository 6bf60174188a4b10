#pragma once

#include "formats/DataFile.h"
#include "formats/Reading.h"

namespace qopt {

/// A graph as GML, GraphML and JSON hold it: nodes and edges with named attributes.
struct GraphDocument {
  struct Attribute {
    std::string name;
    std::string value;
  };
  using Attributes = std::vector<Attribute>;
  struct Node {
    std::string id;
    size_t offset = 0;
    Attributes attributes;
    std::optional<std::string> label; ///< Shown in place of the id, if no two are the same.
  };
  struct Edge {
    std::string from;
    std::string to;
    size_t offset = 0;
    Attributes attributes;
  };

  /// Nodes that are all whole numbers keep them as their labels.
  Graph toGraph(const Reading &in, const ReadOptions &options) const;

  std::vector<Node> nodes;
  std::vector<Edge> edges;
  bool declaresNodes = true; ///< If not, an edge may bring new ones.
  bool isMultigraph = false; ///< Then parallel edges add up.
  bool isAdjacency = false;  ///< Then an edge may be listed at both of its ends.
};

} // namespace qopt

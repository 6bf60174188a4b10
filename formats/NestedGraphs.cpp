#include "core/Numbers.h"
#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Detect.h"
#include "formats/GraphDocument.h"
#include "formats/Nested.h"
#include "formats/Readers.h"

#include <algorithm>

// Graphs in JSON, or as Python prints them.

namespace qopt {
namespace {

class NestedGraphReader {
public:
  NestedGraphReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn) {}

  Graph read(const ReadOptions &options) {
    const Nested whole = in.parse(in.file.text);
    const Nested &root = partWithGraph(whole);
    const auto isSet = [&](std::string_view flag) {
      return whole.find({flag}) && whole.find({flag})->isTrue();
    };
    document.isMultigraph = isSet("multigraph");
    document.declaresNodes = false;
    if (const Nested *edges = edgesIn(root)) {
      readNodes(root.find({"nodes", "vertices"}));
      if (root.find({"adjacency"}) == edges && edges->isList()) {
        document.isAdjacency = !isSet("directed") || !document.isMultigraph;
        for (size_t index = 0; const Nested &row : in.list(*edges, document.nodes.size()))
          readNeighbours(document.nodes[index++].id, row);
      } else {
        readEdges(*edges);
      }
      if (const Nested *weights = root.find({"weights", "edge_weights"}))
        for (size_t index = 0; const Nested &weight : in.list(*weights, document.edges.size()))
          document.edges[index++].attributes.push_back({"weight", weight.name()});
      if (document.declaresNodes)
        resolvePositions();
      else if (const Nested *count = root.find({"nodes", "vertices", "n", "num_nodes", "n_nodes"}))
        numberNodes(in.integer(*count, "a number of nodes", 0, qubitLimit));
    } else {
      readEdges(root);
    }
    return document.toGraph(in, options);
  }

private:
  /// Cytoscape keeps a graph under "elements", and the JSON Graph Format under "graph".
  static const Nested &partWithGraph(const Nested &whole) {
    const Nested *part = whole.find({"elements", "graph"});
    return part && !edgesIn(whole) && edgesIn(*part) ? *part : whole;
  }

  size_t offsetOf(const Nested &value) const { return in.offsetOf(value.source); }

  /// Cytoscape and rustworkx keep members under "data".
  static const Nested *memberOf(const Nested &item, std::initializer_list<std::string_view> names) {
    const Nested *data = item.find({"data"});
    return item.find(names) || !data ? item.find(names) : data->find(names);
  }

  static void collect(const Nested &item, GraphDocument::Attributes &attributes) {
    constexpr std::array structural{"id", "key", "source", "target", "from", "to", "u", "v"};
    Polling::poll();
    if (item.isScalar())
      attributes.push_back({"weight", item.name()});
    for (size_t index = 0; index < item.keys.size(); ++index) {
      const std::string name = lowered(item.keys[index].source);
      if (const Nested &value = item.items[index]; name == "data" && value.isMapping())
        collect(value, attributes);
      else if ((value.isScalar() || name == "weight") &&
               std::ranges::find(structural, name) == structural.end())
        attributes.push_back({name, value.name()});
    }
  }

  void readNodes(const Nested *nodes) {
    if (!nodes || nodes->isScalar())
      return;

    document.declaresNodes = true;
    for (size_t index = 0; index < nodes->items.size(); ++index) {
      const Nested &item = nodes->items[index];
      // networkx lists a node with its attributes as a pair.
      const bool isPair = item.isList() && item.items.size() == 2 && item.items[1].isMapping();
      const Nested *id = nodes->isMapping() ? &nodes->keys[index]
                         : item.isMapping() ? memberOf(item, {"id", "name", "key"})
                         : isPair           ? item.items.data()
                                            : &item;
      if (!id)
        in.fail(item, "this node has no 'id'");
      document.nodes.push_back({id->name(), offsetOf(item)});
      if (item.isMapping() || isPair)
        collect(isPair ? item.items[1] : item, document.nodes.back().attributes);
    }
  }

  void addEdge(std::string from, const Nested &to, const Nested *attributes) {
    Polling::poll();
    document.edges.push_back({std::move(from), to.name(), offsetOf(to)});
    if (attributes && attributes->isList())
      in.fail(*attributes, "expected a weight, or a dictionary of attributes");
    if (attributes)
      collect(*attributes, document.edges.back().attributes);
  }

  void readNeighbours(const std::string &from, const Nested &neighbours) {
    if (neighbours.isScalar())
      in.fail(neighbours, "expected the neighbours of a node");
    for (size_t index = 0; index < neighbours.items.size(); ++index) {
      const Nested &item = neighbours.items[index];
      if (neighbours.isMapping()) {
        // A multigraph numbers its parallel edges.
        const bool areParallel =
            !item.keys.empty() && std::ranges::all_of(item.items, &Nested::isMapping);
        document.isMultigraph |= areParallel;
        for (const Nested &edge : areParallel ? std::span(item.items) : std::span(&item, 1))
          addEdge(from, neighbours.keys[index], &edge);
      } else if (item.isMapping()) {
        addEdge(from, in.member(item, {"id"}), &item);
      } else {
        addEdge(from, item, nullptr);
        hasListAsNeighbour |= item.isList();
      }
    }
  }

  void readEdges(const Nested &edges) {
    if (edges.isScalar())
      in.fail(edges, "expected a list of edges");
    for (size_t index = 0; index < edges.items.size(); ++index) {
      const Nested &item = edges.items[index];
      if (edges.isList()) {
        readEdge(item);
      } else if (const Nested &key = edges.keys[index]; item.isScalar()) {
        const std::vector<Nested> ends = labelsOfKey(in, key);
        if (ends.size() != 2)
          in.fail(key, "expected the two nodes of an edge");
        addEdge(ends[0].name(), ends[1], &item);
      } else {
        document.isAdjacency = true;
        if (!document.declaresNodes)
          document.nodes.push_back({key.name(), offsetOf(key)});
        readNeighbours(key.name(), item);
      }
    }
    // A pair may be a neighbour with its weight, unless the nodes themselves are pairs.
    if (hasListAsNeighbour && !document.nodes[0].id.starts_with('('))
      in.fail(edges, "expected each neighbour as one name or number",
              "write weighted neighbours as a dictionary, such as {\"b\": 1.5}");
  }

  void readEdge(const Nested &item) {
    if (const Nested *ends = item.find({"nodes"}))
      return addEdge(in.list(*ends, 2)[0].name(), ends->items[1], &item);
    const Nested *from = memberOf(item, {"source", "from", "u"});
    const Nested *to = memberOf(item, {"target", "to", "v"});
    if (from && to)
      return addEdge(from->name(), *to, &item);
    if (!item.isList() || item.items.size() < 2 || item.items.size() > 3)
      in.fail(item, "expected an edge: [u, v], [u, v, weight], or its 'source' and 'target'");
    if (item.items.size() == 2 && item.items[0].items.size() == 2 && item.items[1].isNumber())
      return addEdge(item.items[0].items[0].name(), item.items[0].items[1], &item.items[1]);
    addEdge(item.items[0].name(), item.items[1], item.items.size() > 2 ? &item.items[2] : nullptr);
  }

  /// They count from 0, unless an edge has the node `count` or the nodes have names.
  void numberNodes(int64_t count) {
    int64_t first = 0;
    for (const GraphDocument::Edge &edge : document.edges) {
      if (!parseInt(edge.from) || !parseInt(edge.to))
        return;
      first |= parseInt(edge.from) == count || parseInt(edge.to) == count;
    }
    for (int64_t node = first; node < first + count; ++node) {
      Polling::poll();
      document.nodes.push_back({std::to_string(node)});
    }
    document.declaresNodes = true;
  }

  /// D3 and networkx 1 give the ends of an edge as positions among the named nodes.
  void resolvePositions() {
    if (std::ranges::any_of(document.nodes,
                            [](const auto &node) { return parseDecimal(node.id).has_value(); }))
      return;
    for (GraphDocument::Edge &edge : document.edges)
      for (std::string *end : {&edge.from, &edge.to})
        if (const auto position = parseInt(*end);
            position && *position >= 0 && *position < std::ssize(document.nodes))
          *end = document.nodes[*position].id;
  }

  NestedReading in;
  GraphDocument document;
  bool hasListAsNeighbour = false;
};

} // namespace

const Nested *edgesIn(const Nested &root) {
  return root.find({"links", "edges", "edge list", "edge_list", "edgelist", "adjacency"});
}

Graph readNestedGraph(const SourceFile &file, const ReadOptions &options,
                      const WarningHandler &warn) {
  return NestedGraphReader(file, warn).read(options);
}

} // namespace qopt

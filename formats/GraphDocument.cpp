#include "formats/GraphDocument.h"

#include "core/Numbers.h"
#include "core/Pauli.h"
#include "formats/GraphBuilder.h"

#include <algorithm>
#include <unordered_set>

namespace qopt {
namespace {

const std::string *valueOf(const GraphDocument::Attributes &attributes, std::string_view name) {
  for (const GraphDocument::Attribute &attribute : attributes)
    if (equalsIgnoringCase(attribute.name, name))
      return &attribute.value;
  return nullptr;
}

double weightOf(const Reading &in, const std::string &value, size_t offset) {
  const std::optional<double> weight = parseReal(value);
  if (!weight)
    in.failAt(offset, "the weight " + quote(value) + " is not a finite number that a double holds",
              "write numbers such as 2, -0.5 or 1e-3");
  return *weight;
}

/// The edge attribute that holds the weights, in lower case. Empty for none.
std::string findWeights(const GraphDocument &document, const Reading &in,
                        const ReadOptions &options, std::optional<Diagnostic> &doubt) {
  constexpr size_t mostNames = 20;
  std::vector<std::string> names;
  for (const GraphDocument::Edge &edge : document.edges)
    for (const auto &[name, value] : edge.attributes)
      if (const std::string lower = lowered(name);
          (lower == "weight" || (parseDecimal(value) && names.size() < mostNames)) &&
          std::ranges::find(names, lower) == names.end())
        names.push_back(lower);
  std::vector<std::string> choices;
  for (const std::string &name : names)
    choices.push_back(std::to_string(choices.size() + 1) + " for " + quote(name));
  choices.emplace_back("none");
  const std::string help = "give --weight-column " + join(choices, ", or ");
  if (options.weightColumn > names.size())
    in.failAt(0, "the edges have " + countOf(names.size(), "numeric attribute"), help);
  if (options.weightColumn)
    return options.weightColumn == 0U ? "" : names[*options.weightColumn - 1];
  for (const char *name : {"weight", "weights", "w", "cost", "value"})
    if (std::ranges::find(names, name) != names.end())
      return name;
  if (!names.empty())
    doubt = in.errorAt(
        document.edges[0].offset,
        "no attribute is named 'weight', and " + quote(names[0]) + " may be something else", help);
  return "";
}

/// Adds the nodes to the graph, and gives the label of each.
std::vector<int64_t> addNodes(Graph &graph, std::vector<std::string> names) {
  std::vector<int64_t> labels;
  for (const std::string &name : names)
    if (const auto number = parseInt(name); number && std::to_string(*number) == name)
      labels.push_back(*number);
  if (labels.size() < names.size()) {
    labels.clear();
    while (labels.size() < names.size())
      labels.push_back(std::ssize(labels));
    graph.names = std::move(names);
  }
  std::vector<int64_t> ordered = labels;
  std::ranges::sort(ordered);
  for (const int64_t label : ordered)
    graph.addNode(label);
  return labels;
}

} // namespace

Graph GraphDocument::toGraph(const Reading &in, const ReadOptions &options) const {
  NodeNames ids(in);
  std::vector<size_t> declared;
  for (const Node &node : nodes) {
    const size_t known = ids.names.size();
    if (declared.emplace_back(ids.positionOf(node.id, node.offset)) < known &&
        ids.names[declared.back()] == node.id && declaresNodes)
      in.failAt(node.offset, "the node " + quote(node.id) + " is listed twice");
  }
  const size_t declaredCount = ids.names.size();
  std::vector<size_t> ends;
  for (const Edge &edge : edges)
    for (const std::string *id : {&edge.from, &edge.to})
      if (ends.emplace_back(ids.positionOf(*id, edge.offset)) >= declaredCount && declaresNodes)
        in.failAt(edge.offset, "this edge has the node " + quote(*id) + ", which is not listed");

  std::unordered_set<std::string_view> distinct;
  for (const Node &node : nodes)
    if (node.label)
      distinct.insert(*node.label);
  std::vector<std::string> names = ids.names;
  if (distinct.size() == nodes.size() && declaresNodes) {
    NodeNames shown(in);
    std::vector<size_t> merged(names.size());
    for (size_t index = 0; index < nodes.size(); ++index)
      merged[declared[index]] =
          shown.positionOf(nodes[index].label.value_or(""), nodes[index].offset);
    for (std::vector<size_t> *positions : {&declared, &ends})
      for (size_t &position : *positions)
        position = merged[position];
    names = std::move(shown.names);
  }

  GraphBuilder builder(in, 1, 0);
  const std::vector<int64_t> labels = addNodes(builder.graph, std::move(names));
  for (size_t index = 0; index < nodes.size(); ++index)
    if (const std::string *weight = valueOf(nodes[index].attributes, "weight"))
      builder.graph.setNodeWeight(labels[declared[index]],
                                  weightOf(in, *weight, nodes[index].offset));

  const std::string key = findWeights(*this, in, options, builder.graph.weightDoubt);
  builder.onConflict = isMultigraph           ? GraphBuilder::Conflict::Parallel
                       : options.weightColumn ? GraphBuilder::Conflict::AddUp
                                              : GraphBuilder::Conflict::Doubt;
  Occurrences bare;
  for (size_t index = 0; const Edge &edge : edges) {
    const int64_t from = labels[ends[index++]];
    const int64_t to = labels[ends[index++]];
    const std::string *value = key.empty() ? nullptr : valueOf(edge.attributes, key);
    if (!value && !key.empty())
      bare.note(edge.offset);
    const double weight = value ? weightOf(in, *value, edge.offset) : 1;
    if (!isAdjacency)
      builder.addEdge(from, to, weight, edge.offset);
    else if (!isMultigraph || from <= to)
      builder.addArc(from, to, weight, edge.offset);
  }
  if (bare.count > 0)
    in.warnAt(bare.firstOffset,
              "gave the weight 1 to " + countOf(bare.count, "edge") + " without " + quote(key));
  return builder.finish();
}

} // namespace qopt

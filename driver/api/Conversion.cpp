#include "driver/api/Conversion.h"

#include <algorithm>
#include <cmath>

namespace qopt::v1 {
namespace {

double weightAt(const std::vector<double> &weights, size_t index, size_t count) {
  if (weights.empty())
    return 1;
  if (weights.size() != count || !std::isfinite(weights[index]))
    throw Error("a graph needs one finite weight for each node or edge, or none at all");
  return weights[index];
}

qopt::Graph graphOf(const Graph &given) {
  qopt::Graph graph;
  for (size_t node = 0; node < given.nodes.size(); ++node) {
    if (!given.names.empty() &&
        (given.names.size() != given.nodes.size() || std::cmp_not_equal(given.nodes[node], node)))
      throw Error("a graph with names needs one for each of the nodes 0, 1, 2 and so on");
    graph.addNode(given.nodes[node], weightAt(given.nodeWeights, node, given.nodes.size()));
  }
  if (std::set(given.names.begin(), given.names.end()).size() != given.names.size())
    throw Error("two nodes of this graph have the same name");
  for (size_t edge = 0; const auto &[from, to] : given.edges)
    graph.addEdge(from, to, weightAt(given.edgeWeights, edge++, given.edges.size()));
  graph.names = given.names;
  return graph;
}

template <typename Object>
Datum holding(Object object) {
  return {.object = std::make_shared<std::variant<qopt::Graph, qopt::Model, HostFunction>>(
              std::move(object))};
}

} // namespace

Datum datumOf(const Value &value) {
  return std::visit(
      []<typename Kind>(const Kind &own) -> Datum {
        if constexpr (std::is_same_v<Kind, Value::List>) {
          Datum::List items(own.size());
          std::ranges::transform(own, items.begin(), datumOf);
          return {std::move(items)};
        } else if constexpr (std::is_same_v<Kind, Graph>) {
          return holding(graphOf(own));
        } else if constexpr (std::is_same_v<Kind, Model>) {
          return holding(Internals::of(own));
        } else if constexpr (std::is_same_v<Kind, Value::Function>) {
          return holding(HostFunction([own](const Datum::List &arguments) {
            try {
              return datumOf(own(valueOf({arguments}).list()));
            } catch (const std::exception &) {
              throw;
            } catch (...) {
              throw Error("it threw an exception of an unknown type");
            }
          }));
        } else {
          return {own};
        }
      },
      value.data);
}

Value valueOf(const Datum &datum) {
  Value value = std::visit(
      []<typename Kind>(const Kind &own) {
        Value made;
        if constexpr (std::is_same_v<Kind, Datum::List>)
          std::ranges::transform(own, std::back_inserter(made.data.emplace<Value::List>()),
                                 valueOf);
        else
          made.data = own;
        return made;
      },
      datum.value);
  value.names = datum.names;
  return value;
}

Diagnostic publicly(const qopt::Diagnostic &diagnostic) {
  const Excerpt &place = diagnostic.place;
  return {diagnostic.severity == Severity::Error,
          place.file,
          place.line,
          place.column,
          diagnostic.message,
          diagnostic.help,
          diagnostic.render()};
}

} // namespace qopt::v1

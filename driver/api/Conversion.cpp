#include "driver/api/Conversion.h"

#include "core/Pauli.h"

#include <algorithm>
#include <cmath>
#include <numeric>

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

template <typename Number>
Datum nested(std::span<const Number> items, std::span<const size_t> shape) {
  if (shape.empty()) {
    if constexpr (std::is_same_v<Number, std::complex<double>>)
      throw Error("a program takes no complex numbers");
    else
      return {std::conditional_t<std::is_same_v<Number, uint8_t>, bool, Number>(items[0])};
  }
  Datum::List rows(shape[0]);
  for (size_t row = 0, length = items.size() / std::max<size_t>(1, shape[0]); row < shape[0]; ++row)
    rows[row] = nested(items.subspan(row * length, length), shape.subspan(1));
  return {std::move(rows)};
}

Datum unpacked(const PackedArray &array) {
  return std::visit(
      [&]<typename Number>(const std::vector<Number> &items) {
        if (items.size() !=
            std::reduce(array.shape.begin(), array.shape.end(), size_t{1}, std::multiplies()))
          throw Error("the items of this array do not fill its shape");
        return nested<Number>(items, array.shape);
      },
      array.items);
}

Datum listed(const PauliTerms &sum) {
  Datum::List terms;
  uint32_t width = 0;
  for (const auto &[text, coefficient] : sum.terms) {
    terms.push_back({Datum::List{{text}, {coefficient}}});
    if (const auto string = parsePauliString(text); string && !string->empty())
      width = std::max(width, qubitOf(string->back()) + 1);
  }
  // A term of 0 on the last qubit keeps the size.
  if (width < sum.qubits)
    terms.push_back({Datum::List{{"Z" + std::to_string(sum.qubits - 1)}, {0.0}}});
  return {std::move(terms)};
}

} // namespace

Datum datumOf(const Value &value) {
  return std::visit(
      []<typename Kind>(const Kind &own) -> Datum {
        if constexpr (std::is_same_v<Kind, Value::List>) {
          Datum::List items(own.size());
          std::ranges::transform(own, items.begin(), datumOf);
          return {std::move(items)};
        } else if constexpr (std::is_same_v<Kind, PackedArray>) {
          return unpacked(own);
        } else if constexpr (std::is_same_v<Kind, PauliTerms>) {
          return listed(own);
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
  if (datum.hostValue)
    return *static_cast<const Value *>(datum.hostValue.get());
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
  value.isMap = datum.isMap;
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

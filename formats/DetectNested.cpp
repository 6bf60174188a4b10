#include "formats/Detect.h"
#include "formats/Nested.h"

#include <algorithm>
#include <unordered_set>

namespace qopt {
namespace {

using enum DataFormat;

constexpr const char *giveTheModel = "give the file that holds the model or the graph";

/// Whether the first key is a tuple of indices in a string, such as "(0, 1)".
bool startsAsHuboJson(std::string_view text) {
  for (const char mark : {'{', '"', '('}) {
    text.remove_prefix(std::min(text.find_first_not_of(" \t\n"), text.size()));
    if (!text.starts_with(mark))
      return mark == '"' && text.starts_with('}');
    text.remove_prefix(1);
  }
  return text.find_first_not_of("0123456789+-., ") == text.find(')');
}

bool isBitString(const Nested &key) {
  return key.kind == Nested::Kind::Text && !key.source.empty() &&
         (key.source.find_first_not_of("01 ") == std::string_view::npos ||
          key.source.starts_with("0x"));
}

void refuseOtherJson(const Detection &sought, const Nested &root) {
  const auto has = [&](std::initializer_list<std::string_view> names) {
    return root.find(names) != nullptr;
  };
  if (has({"nbformat"}))
    sought.fail("this is a Jupyter notebook", "run it, and pass the model to qopt.solve");
  if (has({"emit"}) && has({"bits"}))
    sought.fail("this is the manifest of a compiled circuit",
                "give it to 'qopt decode' with the counts, or to 'qopt report'");
  if (has({"format"}) && has({"stats", "reports", "solution", "diagnostics"}))
    sought.fail("this is a result of qopt",
                "give it to 'qopt report', or solve the model's own file");
  if (has({"backend_name", "coupling_map", "basis_gates", "architecture", "paradigm"}))
    sought.fail("this describes a device", "give it after --device, beside the file of the model");
  if (has({"counts", "probabilities", "measurements", "histogram", "measurementprobabilities",
           "sample_data", "quasi_dists"}) ||
      (!root.keys.empty() && std::ranges::all_of(root.keys, isBitString) &&
       std::ranges::all_of(root.items, &Nested::isNumber)))
    sought.fail("this holds counts or samples",
                "'qopt decode MANIFEST COUNTS' reads the counts of a compiled circuit");
  if (has({"circuit"}) && has({"qubits", "gateset"}))
    sought.fail("this is a circuit", giveTheModel);
}

bool isTupleKey(const Nested &key) {
  return key.isList() || key.source.starts_with('(') || key.source.starts_with('[') ||
         key.source.find(',') != std::string_view::npos;
}

/// Lists under unrelated keys are no graph.
bool hasKeyAsNeighbour(const Nested &root) {
  std::unordered_set<std::string_view> keys;
  for (const Nested &key : root.keys)
    keys.insert(key.source);
  return std::ranges::any_of(root.items, [&](const Nested &row) {
    return std::ranges::any_of(row.isList() ? row.items : row.keys,
                               [&](const Nested &other) { return keys.contains(other.source); });
  });
}

std::optional<DataFormat> ofMapping(const Detection &sought, const Nested &root) {
  const auto hasPart = [&](std::initializer_list<std::string_view> names) {
    return root.find(names) && !root.find(names)->isScalar();
  };
  if (root.find({"variable_domain"}))
    return Bqpjson;
  if (root.find({"type"}) && root.find({"type"})->source.ends_with("QuadraticModel"))
    return BqmJson;
  if (hasPart({"terms"}) && hasPart({"weights"}))
    return OpenQaoa;
  if (hasPart({"paulis", "labels"}) && hasPart({"coeffs", "coefficients"}))
    return Pauli;
  const Nested *inner = root.find({"elements", "graph"});
  if (const Nested *edges = edgesIn(root) || !inner ? edgesIn(root) : edgesIn(*inner);
      edges && !edges->isScalar())
    return !root.find({"nodes"}) && root.find({"adjacency"}) == edges && isSquare(*edges) &&
                   sought.wantsGraph
               ? MatrixJson
               : GraphJson;
  if (sought.wantsGraph && hasPart({"matrix", "adjacency_matrix"}))
    return MatrixJson;
  refuseOtherJson(sought, root);
  if (std::ranges::any_of(root.keys, isPauliProduct))
    return Pauli;
  if (std::ranges::all_of(root.keys, isPauliLabel) && !root.keys.empty() &&
      std::ranges::all_of(root.items, &Nested::isScalar))
    return Pauli;
  if (std::ranges::any_of(root.keys, isTupleKey) &&
      std::ranges::all_of(root.items, &Nested::isScalar))
    return sought.wantsGraph ? GraphJson : Dictionary;
  // Each node with its neighbours.
  const bool isAdjacency = std::ranges::all_of(root.items, [](const Nested &neighbours) {
    return !neighbours.isScalar() && !isSquare(neighbours) &&
           std::ranges::none_of(neighbours.keys, isTupleKey);
  });
  if (const Nested *body = root.find({"q", "qubo", "matrix", "j", "quadratic"});
      body && !body->isScalar() && !(sought.wantsGraph && isAdjacency))
    return isSquare(*body) && !mayListEntries(*body) ? MatrixJson : Dictionary;
  if (!isAdjacency || !hasKeyAsNeighbour(root))
    return std::nullopt;
  if (sought.wantsGraph || root.items[0].isList())
    return GraphJson;
  if (sought.options.variables)
    return Dictionary;
  sought.fail(
      "this may hold the neighbours of each node or the terms of a model",
      "give --as maxcut, mis or clique for a graph, or --variables binary or spin for terms");
}

std::optional<DataFormat> ofList(const Detection &sought, const Nested &root) {
  if (root.items.empty())
    return std::nullopt;
  const Nested &first = root.items[0];
  if (first.isMapping()) {
    if (first.find({"source", "from", "nodes", "u"}))
      return GraphJson;
    refuseOtherJson(sought, first);
    const bool hasTerms = std::ranges::any_of(
        root.items, [](const Nested &part) { return !part.keys.empty() && part.keys[0].isList(); });
    return hasTerms ? std::optional(Dictionary) : std::nullopt;
  }
  if (first.isScalar())
    return isPauliLabel(first) ? std::optional(Pauli) : std::nullopt;
  // As an edge, ["X", "Y"] has no coefficient.
  const size_t labels = std::ranges::count_if(first.items, isPauliLabel);
  if (labels == 1 ? first.items.size() == 1 || !sought.wantsGraph ||
                        std::ranges::any_of(first.items, &Nested::isNumber)
                  : labels > 1 && labels == first.items.size() && !sought.wantsGraph)
    return Pauli;
  if (isSquare(root)) {
    bool isHollow = true;
    for (size_t index = 0; index < root.items.size(); ++index)
      isHollow &= parseDecimal(root.items[index].items[index].source) == 0.0;
    if (sought.wantsGraph ? root.items.size() > 3 || isHollow : !mayListEntries(root))
      return MatrixJson;
    if (!sought.wantsGraph)
      sought.fail("this may be a matrix, or three entries [i, j, value]",
                  "give --format matrix-json for a matrix, or --format dict for entries");
    if (mayListEntries(root) || root.items.size() < 3)
      return GraphJson;
    sought.fail("this may be an adjacency matrix or a list of edges",
                "give --format matrix-json or --format graph-json");
  }
  if (first.items.size() > 3)
    return MatrixJson;
  if (sought.wantsGraph || sought.options.variables)
    return sought.wantsGraph ? GraphJson : Dictionary;
  sought.fail("this list may hold the edges of a graph or the terms of a model",
              "give --as maxcut, mis or clique for edges, or --variables binary or spin for terms");
}

} // namespace

DataFormat detectNested(const Detection &sought) {
  const std::string &text = sought.file.text;
  if (startsAsHuboJson(text))
    return HuboJson;
  if (text.find("\"linear_biases\"") != std::string::npos)
    return BqmJson;
  if (text.find("}\n{") != std::string::npos && text.find('\n') == text.find("}\n{") + 1)
    sought.fail("this has a JSON document on each line, as a journal does",
                "give a journal after --resume, beside the file of the model");
  const WarningHandler silent = [](const Diagnostic &) {};
  const Nested root = NestedReading(sought.file, silent).parse(text);
  if (const auto format = root.isMapping() ? ofMapping(sought, root) : ofList(sought, root))
    return *format;
  constexpr size_t shownKeys = 4;
  std::vector<std::string> keys;
  for (const Nested &key : std::span(root.keys).first(std::min(root.keys.size(), shownKeys)))
    keys.push_back(quote(key.name()));
  sought.fail("this JSON holds no model or graph in a layout that qopt knows" +
                  (keys.empty() ? "" : "; its keys include " + join(keys, ", ")),
              "the manual's page on data files lists the layouts");
}

} // namespace qopt

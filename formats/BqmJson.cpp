#include "core/Numbers.h"
#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Json.h"
#include "formats/Readers.h"
#include "formats/Reading.h"

#include <unordered_set>

// What dimod's `BinaryQuadraticModel.to_serializable()` gives.

namespace qopt {
namespace {

std::string nameOf(const JsonValue &label) {
  if (label.isText())
    return label.text();
  if (!label.isArray())
    return formatReal(label.real(), 17);
  std::vector<std::string> parts;
  for (const JsonValue &part : label.items())
    parts.push_back(nameOf(part));
  return "(" + join(parts, ", ") + ")";
}

std::vector<JsonValue> itemsOf(const JsonValue &list, size_t count, std::string_view noun) {
  std::vector<JsonValue> items = list.items();
  if (items.size() != count)
    list.fail("the model declares " + countOf(count, noun) + ", but this list has " +
              std::to_string(items.size()));
  return items;
}

} // namespace

Model readBqmJson(const SourceFile &file) {
  const JsonValue root = JsonValue::parse(file);
  if (root["type"].text() != "BinaryQuadraticModel")
    root["type"].fail("expected a BinaryQuadraticModel",
                      "save another model of dimod with its to_file()");
  const std::string type = lowered(root["variable_type"].text());
  if (type != "binary" && type != "spin")
    root["variable_type"].fail("expected BINARY or SPIN");
  const VariableKind kind = type == "spin" ? VariableKind::Spin : VariableKind::Binary;
  const int64_t size = root["num_variables"].integer(0, qubitLimit);
  const size_t pairs = root["num_interactions"].integer(0, INT32_MAX);

  Model model;
  model.objective.add({{}, root["offset"].real()});
  std::unordered_set<std::string> names;
  const std::vector<JsonValue> linear = itemsOf(root["linear_biases"], size, "variable");
  for (const JsonValue &label : itemsOf(root["variable_labels"], size, "variable")) {
    Polling::poll();
    if (!names.insert(nameOf(label)).second)
      label.fail("the label " + quote(nameOf(label)) + " occurs twice");
    const uint32_t factor = model.addVariable({nameOf(label), kind});
    model.objective.add({{factor}, linear[variableOf(factor)].real()});
  }
  const std::vector<JsonValue> heads = itemsOf(root["quadratic_head"], pairs, "interaction");
  const std::vector<JsonValue> tails = itemsOf(root["quadratic_tail"], pairs, "interaction");
  const std::vector<JsonValue> biases = itemsOf(root["quadratic_biases"], pairs, "interaction");
  for (size_t pair = 0; pair < pairs; ++pair) {
    Polling::poll();
    const auto [first, second] =
        std::minmax({heads[pair].integer(0, size - 1), tails[pair].integer(0, size - 1)});
    if (first == second)
      heads[pair].fail("this interaction joins a variable to itself");
    model.objective.add(
        {{variableFactor(kind, first), variableFactor(kind, second)}, biases[pair].real()});
  }
  return model;
}

} // namespace qopt

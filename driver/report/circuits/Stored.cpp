#include "driver/report/circuits/Stored.h"

#include "driver/JsonOutput.h"

#include <set>

namespace qopt::report {
namespace {

using Operation = Diagram::Operation;

constexpr int drawingFormat = 1;
constexpr std::array<std::string_view, 5> kindNames{"gate", "ordered", "block", "measurement",
                                                    "section"};

Json jsonOf(const Diagram &diagram) {
  Json operations = Json::array();
  for (const auto &[kind, label, qubits, controls] : diagram.operations)
    operations.push_back(
        Json::array({kindNames[static_cast<size_t>(kind)], label, qubits, controls}));
  return {{"format", drawingFormat},
          {"title", diagram.title},
          {"unlimited", diagram.isUnlimited},
          {"physical", diagram.isPhysical},
          {"all_qubits", diagram.allQubits},
          {"all_operations", diagram.allOperations},
          {"wires", diagram.wires},
          {"key", diagram.key},
          {"operations", std::move(operations)}};
}

std::vector<uint32_t> qubitsIn(const JsonValue &list) {
  std::vector<uint32_t> qubits;
  for (const JsonValue &qubit : list.items())
    qubits.push_back(qubit.integer(0, qubitLimit));
  if (std::set(qubits.begin(), qubits.end()).size() < qubits.size())
    list.fail("this names a qubit twice");
  return qubits;
}

Operation operationIn(const JsonValue &entry) {
  const std::vector<JsonValue> fields = entry.items();
  if (fields.size() != 4)
    entry.fail("an operation is a kind, a label, qubits and a number of controls");
  Operation operation{fields[0].choice<Operation::Kind>(kindNames), fields[1].text(),
                      qubitsIn(fields[2])};
  operation.controls = fields[3].integer(0, std::ssize(operation.qubits));
  return operation;
}

Diagram diagramIn(const JsonValue &entry) {
  if (entry["format"].integer(1, INT32_MAX) > drawingFormat)
    entry["format"].fail("this is from a newer qopt");
  Diagram diagram{.title = entry["title"].text(),
                  .isUnlimited = entry["unlimited"].boolean(),
                  .isPhysical = entry["physical"].boolean()};
  diagram.setWires(qubitsIn(entry["wires"]));
  for (const JsonValue &line : entry["key"].items())
    diagram.key.push_back(line.text());
  for (const JsonValue &operation : entry["operations"].items())
    diagram.add(operationIn(operation));
  diagram.allQubits = entry["all_qubits"].integer(diagram.allQubits, INT64_MAX);
  diagram.allOperations = entry["all_operations"].integer(diagram.allOperations, INT64_MAX);
  return diagram;
}

} // namespace

std::string withDiagrams(std::string document, std::span<const Diagram> diagrams) {
  if (diagrams.empty())
    return document;
  Json list = Json::array();
  for (const Diagram &diagram : diagrams)
    list.push_back(jsonOf(diagram));
  std::string text = dump(list);
  text.pop_back(); // Its line end.
  return document.insert(document.rfind('}'), R"(,"drawings":)" + text);
}

std::vector<Diagram> diagramsIn(const JsonValue &document) {
  std::vector<Diagram> diagrams;
  if (const auto list = document.find("drawings"))
    for (const JsonValue &entry : list->items())
      diagrams.push_back(diagramIn(entry));
  return diagrams;
}

} // namespace qopt::report

#include "driver/report/circuits/Diagram.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"
#include "driver/report/Scale.h"

#include <algorithm>
#include <map>

namespace qopt::report {
namespace {

using Kind = Diagram::Operation::Kind;

constexpr size_t mostWires = 32;
constexpr size_t mostOperations = 3000;

/// The standard gates that have controlled forms, with their numbers of qubits.
const std::map<std::string, size_t, std::less<>> controllable{
    {"X", 1},  {"Y", 1},  {"Z", 1}, {"H", 1},  {"S", 1},  {"SDG", 1},   {"SX", 1},  {"RX", 1},
    {"RY", 1}, {"RZ", 1}, {"P", 1}, {"U1", 1}, {"U3", 1}, {"PHASE", 1}, {"NOT", 1}, {"SWAP", 2}};

std::string inCapitals(std::string name) {
  for (char &letter : name)
    if (letter >= 'a' && letter <= 'z')
      letter = static_cast<char>(letter - 'a' + 'A');
  return name;
}

} // namespace

std::string bitName(size_t bit) { return "c" + std::to_string(bit); }

void Diagram::setWires(std::vector<uint32_t> qubits) {
  std::ranges::sort(qubits);
  qubits.erase(std::unique(qubits.begin(), qubits.end()), qubits.end());
  allQubits = qubits.size();
  qubits.resize(isUnlimited ? qubits.size() : std::min(qubits.size(), mostWires));
  wires = std::move(qubits);
}

bool Diagram::shows(uint32_t qubit) const { return std::ranges::binary_search(wires, qubit); }

void Diagram::add(Operation operation) {
  Polling::pollAt(allOperations);
  const auto isShown = [&](uint32_t qubit) { return shows(qubit); };
  const bool isSection = operation.kind == Kind::Section;
  allOperations += !isSection;
  if ((!isUnlimited && operations.size() == mostOperations) ||
      (!isSection && std::ranges::none_of(operation.qubits, isShown)))
    return;
  if (operation.kind == Kind::Block)
    operation.qubits.erase(std::remove_if(operation.qubits.begin() + operation.controls,
                                          operation.qubits.end(), std::not_fn(isShown)),
                           operation.qubits.end());
  if (isSection && !operations.empty() && operations.back().kind == Kind::Section) {
    // Two barriers in a row need a label each, and a branch without steps says nothing.
    const std::string &last = operations.back().label;
    if (operation.label.empty())
      return;
    if (last.empty() || (last == "else" && operation.label == "end if"))
      operations.pop_back();
  }
  operations.push_back(std::move(operation));
}

void Diagram::addGate(const std::string &name, std::vector<uint32_t> qubits,
                      const std::vector<std::string> &arguments) {
  const GateInfo *known = findGate(name);
  const std::string capitals = inCapitals(name);
  const size_t controls = std::min(capitals.find_first_not_of('C'), capitals.size());
  const auto base = controllable.find(std::string_view(capitals).substr(controls));
  const bool isStandard = base != controllable.end() && controls + base->second == qubits.size();
  std::string label = isStandard ? base->first : known ? capitals : name;
  if (label == "NOT")
    label = "X";
  else if (label == "SDG" || label == "TDG")
    label.replace(1, 2, "†");
  if (!arguments.empty())
    label += "(" + join(arguments, ", ") + ")";
  const bool isSymmetric = isStandard || qubits.size() == 1 || (known && known->isSymmetric);
  add({isSymmetric ? Kind::Gate : Kind::Ordered, std::move(label), std::move(qubits),
       static_cast<uint32_t>(isStandard ? controls : 0)});
}

void Diagram::addRotation(const PauliString &string, const std::string &angle) {
  if (string.empty())
    return;
  std::string letters;
  for (const uint32_t factor : string)
    letters += " XZY"[static_cast<size_t>(letterOf(factor))];
  const bool isUniform = letters.find_first_not_of(letters[0]) == std::string::npos;
  const Factors qubits = supportOf(string);
  add({isUniform ? Kind::Gate : Kind::Ordered,
       "R" + letters + "(" + angle + ")",
       {qubits.begin(), qubits.end()}});
}

void Diagram::addMeasurement(uint32_t qubit, const std::string &bit) {
  add({Kind::Measurement, bit, {qubit}});
}

void Diagram::addFinalMeasurements(std::span<const uint32_t> qubits) {
  addSection();
  for (size_t bit = 0; bit < qubits.size(); ++bit)
    addMeasurement(qubits[bit], bitName(bit));
}

void Diagram::addBranch(const BranchStep &branch, const std::string &bit) {
  addSection(branch.kind == BranchStep::Kind::If ? "if " + bit + (branch.value ? " = 1" : " = 0")
             : branch.kind == BranchStep::Kind::Else ? "else"
                                                     : "end if");
}

void Diagram::addSection(std::string label) { add({Kind::Section, std::move(label)}); }

std::string Diagram::textOf(const Angle &angle) const {
  std::string sum;
  const auto addTerm = [&](double value, const std::string &name) {
    sum += sum.empty() ? (value < 0 ? "−" : "") : (value < 0 ? " − " : " + ");
    sum += name.empty()           ? angleText(std::abs(value))
           : std::abs(value) == 1 ? name
                                  : angleText(std::abs(value)) + "·" + name;
  };
  for (const auto &[parameter, slope] : angle.slopes)
    addTerm(slope, parameters.at(parameter));
  if (angle.constant != 0 || sum.empty())
    addTerm(angle.constant, "");
  return sum;
}

} // namespace qopt::report

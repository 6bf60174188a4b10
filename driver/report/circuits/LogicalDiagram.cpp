#include "core/Numbers.h"
#include "driver/report/circuits/Sources.h"
#include "runtime/Recording.h"
#include "runtime/circuits/ImplicitOperator.h"

#include <numeric>
#include <set>

namespace qopt::report {
namespace {

using Kind = Diagram::Operation::Kind;

std::vector<uint32_t> firstQubits(uint32_t count) {
  std::vector<uint32_t> qubits(count);
  std::iota(qubits.begin(), qubits.end(), 0);
  return qubits;
}

std::vector<uint32_t> qubitsOf(std::initializer_list<const PauliList *> lists) {
  std::set<uint32_t> qubits;
  for (const PauliList *list : lists)
    for (const PauliString &string : list->strings())
      for (const uint32_t factor : string)
        qubits.insert(qubitOf(factor));
  return {qubits.begin(), qubits.end()};
}

std::string sumOf(const PauliList &strings, std::span<const double> weights) {
  constexpr size_t mostListed = 4;
  std::string sum;
  for (size_t term = 0; term < std::min(strings.size(), mostListed); ++term)
    sum += (term > 0 ? (weights[term] < 0 ? " − " : " + ") : (weights[term] < 0 ? "−" : "")) +
           formatReal(std::abs(weights[term]), 3) + " " + toString(strings[term]);
  if (strings.size() > mostListed)
    sum += " + … (" + countOf(strings.size(), "term") + ")";
  return sum.empty() ? "0" : sum;
}

/// Names operators H1, H2 and so on, in the order of their first use.
class OperatorNames {
public:
  std::string of(const PauliList &strings, const std::vector<double> &weights) {
    std::vector<Sum> &alike = sums[{strings.hash(), std::reduce(weights.begin(), weights.end())}];
    for (const Sum &known : alike)
      if (*known.strings == strings && *known.weights == weights)
        return known.name;
    return alike.emplace_back(Sum{&strings, &weights, next(" = " + sumOf(strings, weights))}).name;
  }

  std::string of(const ImplicitOperator &form) {
    std::string &name = implicit[&form];
    if (name.empty())
      name = next((form.isDiagonal() ? " is a function of the bits of "
                                     : " is the projector on a state of ") +
                  countOf(form.qubits, "qubit"));
    return name;
  }

  std::vector<std::string> key;

private:
  struct Sum {
    const PauliList *strings;
    const std::vector<double> *weights;
    std::string name;
  };

  std::string next(const std::string &meaning) {
    constexpr size_t mostExplained = 12;
    std::string name = "H" + std::to_string(++count);
    if (count <= mostExplained)
      key.push_back(name + meaning);
    else if (count == mostExplained + 1)
      key.emplace_back("Further operators are not listed.");
    return name;
  }

  std::map<std::pair<size_t, double>, std::vector<Sum>> sums;
  std::map<const ImplicitOperator *, std::string> implicit;
  size_t count = 0;
};

/// Turns the steps of a recording and of its bases into operations.
class Tracer {
public:
  Tracer(Diagram &diagram, const PartNames &parts) : diagram(diagram), parts(parts) {}

  void trace(const Recording &whole) {
    std::vector<const Recording *> chain{&whole};
    while (chain.back()->base)
      chain.push_back(chain.back()->base.get());
    std::ranges::reverse(chain);
    survey(chain);
    addStart(*chain.front());
    for (const Recording *link : chain) {
      forEachStep(*link, [&](Location site, const auto &step) {
        enter(site, step);
        add(step);
      });
      outcomes += link->outcomes;
    }
    diagram.key = std::move(names.key);
  }

private:
  template <typename Visit>
  void forEachStep(const Recording &link, Visit visit) {
    recording = &link;
    auto special = link.specials.begin();
    for (size_t index = 0; index <= link.circuit.steps.size(); ++index) {
      for (; special != link.specials.end() && special->position == index; ++special)
        std::visit([&](const auto &step) { visit(special->site, step); }, special->form);
      if (index < link.circuit.steps.size())
        std::visit(
            [&](const auto &step) {
              visit(index < link.sites.size() ? link.sites[index] : Location(), step);
            },
            link.circuit.steps[index]);
    }
  }

  /// Finds out whether there are several parts, and whether the first operator comes again.
  void survey(std::span<const Recording *const> chain) {
    std::set<std::string_view> seen;
    size_t uses = 0;
    for (const Recording *link : chain)
      forEachStep(*link, [&](Location site, const auto &step) {
        seen.insert(partAt(site));
        const std::string name = operatorOf(step);
        if (layerOperator.empty())
          layerOperator = name;
        uses += !name.empty() && name == layerOperator;
      });
    showsParts = seen.size() > 1;
    if (uses < 2)
      layerOperator.clear();
  }

  std::string_view partAt(Location site) const {
    const auto found = parts.find(site.packed());
    return found == parts.end() ? std::string_view() : found->second;
  }

  /// Begins a section if the step begins a layer or a part.
  template <typename Step>
  void enter(Location site, const Step &step) {
    const bool isNewLayer = !layerOperator.empty() && operatorOf(step) == layerOperator;
    const std::string_view own = showsParts ? partAt(site) : "";
    const bool isNewPart = std::exchange(part, own) != own;
    if (isNewLayer)
      diagram.addSection("layer " + std::to_string(++layers) + (part.empty() ? "" : ": ") +
                         std::string(part));
    else if (isNewPart)
      diagram.addSection(std::string(part));
  }

  /// Whether it is a few rotations, each of which is drawn as a gate.
  static bool isDrawnAsGates(const EvolveStep &step) {
    constexpr size_t longestString = 6;
    const PauliList &strings = *step.strings;
    return !step.prune && step.checks == 0 &&
           (strings.isOneQubit() ? qubitsOf({&strings}).size() == strings.size()
                                 : strings.size() == 1 && strings[0].size() <= longestString);
  }

  /// Empty unless the step is drawn as the evolution of a named operator.
  std::string operatorOf(const EvolveStep &step) {
    return isDrawnAsGates(step)
               ? ""
               : names.of(*step.strings, *step.coefficients.in(recording->arguments));
  }
  std::string operatorOf(const OperatorStep &step) { return names.of(*step.form); }
  std::string operatorOf(const CounterdiabaticStep &step) {
    return names.of(*step.to, *step.toWeights.in(recording->arguments));
  }
  static std::string operatorOf(const auto & /*step*/) { return {}; }

  Angle angleOf(const ScalarOperand &operand) const {
    const auto &symbols = recording->parameters;
    return symbols && !symbols->obstacle && operand.argument &&
                   *operand.argument < symbols->scalars.size() &&
                   symbols->names == diagram.parameters
               ? symbols->scalars[*operand.argument]
               : operand.in(recording->arguments);
  }

  std::string evolution(const Angle &time, const std::string &name) const {
    const bool isNegative = time.isConstant() && time.constant < 0;
    const std::string size = diagram.textOf(isNegative ? -1 * time : time);
    const bool isSum = time.slopes.size() + (time.constant != 0) > 1 || size.starts_with("−");
    return (isNegative ? "exp(i " : "exp(−i ") + (isSum ? "(" + size + ")" : size) + " " + name +
           ")";
  }

  void addStart(const Recording &first) {
    const auto &[kind, bits, ones] = first.circuit.start;
    const uint32_t qubits = first.circuit.qubits;
    if (kind == StartKind::Dicke)
      diagram.add({Kind::Block,
                   "Dicke(" + std::to_string(qubits) + ", " + std::to_string(ones) + ")",
                   firstQubits(qubits)});
    else
      for (uint32_t qubit = 0; qubit < qubits; ++qubit)
        if (kind == StartKind::Plus || (*bits.in(first.arguments))[qubit] != 0)
          diagram.addGate(kind == StartKind::Plus ? "h" : "x", {qubit});
  }

  void add(const GateStep &step) {
    const GateInfo &info = infoOf(step.gate);
    diagram.addGate(std::string(info.name), step.qubits,
                    info.hasAngle ? std::vector{diagram.textOf(angleOf(step.angle))}
                                  : std::vector<std::string>());
  }

  void add(const EvolveStep &step) {
    const Angle time = angleOf(step.time);
    if (isDrawnAsGates(step)) {
      for (size_t term = 0; const double weight : *step.coefficients.in(recording->arguments))
        diagram.addRotation((*step.strings)[term++], diagram.textOf(2 * weight * time));
      return;
    }
    std::string label = evolution(time, operatorOf(step));
    if (step.kind == EvolutionKind::Trotter)
      label += ", " + countOf(step.steps, "step");
    label += step.prune ? ", pruned" : "";
    label += step.checks > 0 ? ", checked" : "";
    diagram.add({Kind::Block, label, qubitsOf({step.strings.get()})});
  }

  void add(const CounterdiabaticStep &step) {
    diagram.add({Kind::Block,
                 "counterdiabatic " +
                     names.of(*step.from, *step.fromWeights.in(recording->arguments)) + " → " +
                     operatorOf(step),
                 qubitsOf({step.from.get(), step.to.get()})});
  }

  void add(const OperatorStep &step) {
    std::vector<uint32_t> qubits = step.controls;
    qubits.insert(qubits.end(), step.qubits.begin(), step.qubits.end());
    diagram.add({Kind::Block, evolution(step.weight * angleOf(step.time), operatorOf(step)),
                 std::move(qubits), static_cast<uint32_t>(step.controls.size())});
  }

  std::string outcomeName(uint32_t outcome) const {
    return "m" + std::to_string(outcomes + outcome);
  }

  void add(const MeasureStep &step) {
    if (step.predicate)
      diagram.add({Kind::Block, "measure predicate → " + outcomeName(step.outcome), step.qubits});
    else
      diagram.addMeasurement(step.qubits.front(), outcomeName(step.outcome));
  }

  void add(const ChannelStep &step) {
    constexpr std::array kinds{"reset", "damp", "dephase", "depolarize"};
    diagram.addGate(kinds[static_cast<size_t>(step.kind)], {step.qubit},
                    step.kind == ChannelStep::Kind::Reset
                        ? std::vector<std::string>()
                        : std::vector{formatReal(step.probability, 3)});
  }

  void add(const BranchStep &step) { diagram.addBranch(step, outcomeName(step.outcome)); }

  Diagram &diagram;
  const PartNames &parts;
  const Recording *recording = nullptr; ///< That the step at hand belongs to.
  OperatorNames names;
  std::string layerOperator; ///< Each use of it begins a layer.
  bool showsParts = false;
  std::string_view part;
  size_t layers = 0;
  uint32_t outcomes = 0; ///< Of the earlier recordings of the chain.
};

} // namespace

Diagram logicalDiagram(const Recording &recording, const PartNames &parts, bool isSampled,
                       bool isUnlimited) {
  Diagram diagram{"Logical circuit", isUnlimited};
  const Circuit &circuit = recording.circuit;
  diagram.setWires(firstQubits(circuit.qubits));
  if (recording.parameters)
    diagram.parameters = recording.parameters->names;
  Tracer(diagram, parts).trace(recording);
  if (isSampled)
    diagram.addFinalMeasurements(firstQubits(circuit.qubits - circuit.unmeasured));
  return diagram;
}

} // namespace qopt::report

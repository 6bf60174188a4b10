#include "synthesis/Grouping.h"

#include "core/Polling.h"
#include "synthesis/Stages.h"

#include <algorithm>
#include <set>

namespace qopt::synthesis {
namespace {

class Builder {
public:
  Builder(uint32_t qubits, std::vector<Angle> &scalars) : circuit{qubits}, scalars(scalars) {
    circuit.start.bits.constant = std::make_shared<std::vector<double>>(qubits);
  }

  void add(const Gate &gate) {
    const Factors qubits = gate.qubits();
    circuit.steps.emplace_back(GateStep{gate.kind, {qubits.begin(), qubits.end()}});
  }

  /// As a named gate, if there is one.
  void add(const Rotation &rotation) {
    const Factors support = supportOf(rotation.string);
    const std::vector qubits(support.begin(), support.end());
    for (const GateInfo &info : allGates())
      if (info.isInLanguage && info.hasAngle && info.qubits == qubits.size() &&
          pauliFormOf(info.gate, qubits, 1) == std::vector<Rotation>{{rotation.string, 1}}) {
        circuit.steps.emplace_back(GateStep{info.gate, qubits, operandOf(rotation.angle)});
        return;
      }
    addEvolution({{rotation.string, 0.5}}, rotation.angle);
  }

  /// The rotations commute. Those whose angles are multiples of each other share an evolution.
  void add(std::span<const Rotation> rotations) {
    std::map<std::vector<Angle::Slope>, std::vector<Term>> byTime;
    for (const auto &[string, angle] : rotations) {
      if (angle.constant != 0)
        byTime[{}].push_back({string, angle.constant / 2});
      if (angle.isConstant())
        continue;
      std::vector<Angle::Slope> direction = angle.slopes;
      for (auto &[parameter, slope] : direction)
        slope /= angle.slopes.front().second;
      byTime[direction].push_back({string, angle.slopes.front().second / 2});
    }
    for (auto &[direction, terms] : byTime) {
      Angle time(direction.empty() ? 1 : 0);
      time.slopes = direction;
      addEvolution(std::move(terms), time);
    }
  }

  Circuit circuit;

private:
  ScalarOperand operandOf(const Angle &angle) {
    if (angle.isConstant())
      return {std::nullopt, angle.constant};
    const auto [entry, isNew] =
        arguments.try_emplace({angle.constant, angle.slopes}, scalars.size());
    if (isNew)
      scalars.push_back(angle);
    return {entry->second};
  }

  void addEvolution(std::vector<Term> terms, const Angle &time) {
    std::ranges::sort(terms, precedes, &Term::factors);
    std::vector<PauliString> strings;
    auto coefficients = std::make_shared<std::vector<double>>();
    for (Term &term : terms) {
      strings.push_back(std::move(term.factors));
      coefficients->push_back(term.coefficient);
    }
    circuit.steps.emplace_back(EvolveStep{std::make_shared<PauliList>(std::move(strings)),
                                          {std::nullopt, std::move(coefficients)},
                                          operandOf(time)});
  }

  std::vector<Angle> &scalars;
  std::map<std::pair<double, std::vector<Angle::Slope>>, uint32_t> arguments;
};

bool startsInPlus(std::span<const Step> steps, uint32_t qubits) {
  std::set<uint32_t> turned;
  for (const Step &step : steps.first(std::min<size_t>(qubits, steps.size())))
    if (const auto *gate = std::get_if<Gate>(&step); gate && gate->kind == GateKind::H)
      turned.insert(gate->a);
  return turned.size() == qubits;
}

std::vector<Rotation> rotationsOf(const Stage &stage) {
  std::vector<Rotation> rotations;
  for (const auto &[support, angle] : stage.rotations) {
    Rotation &rotation = rotations.emplace_back(Rotation{support, angle});
    for (uint32_t &factor : rotation.string)
      factor = pauliFactor(stage.bases.at(factor), factor);
  }
  return rotations;
}

} // namespace

Circuit plainCircuitOf(const RotationList &list, std::vector<Angle> &scalars) {
  Builder builder(list.qubits, scalars);
  for (const RotationList::Step &step : list.steps) {
    Polling::poll();
    std::visit([&](const auto &known) { builder.add(known); }, step);
  }
  return std::move(builder.circuit);
}

Circuit groupedCircuitOf(const RotationList &list, std::vector<Angle> &scalars) {
  Builder builder(list.qubits, scalars);
  const std::vector<Step> steps = stagesOf(list);
  const bool isPlus = startsInPlus(steps, list.qubits);
  if (isPlus)
    builder.circuit.start = {StartKind::Plus};
  for (const Step &step : std::span(steps).subspan(isPlus ? list.qubits : 0)) {
    Polling::poll();
    if (const auto *gate = std::get_if<Gate>(&step))
      builder.add(*gate);
    else if (const auto *bundle = std::get_if<Bundle>(&step))
      builder.add(bundle->rotations);
    else
      builder.add(rotationsOf(std::get<Stage>(step)));
  }
  return std::move(builder.circuit);
}

} // namespace qopt::synthesis

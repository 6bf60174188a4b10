#include "synthesis/Synthesis.h"

#include <algorithm>
#include <utility>

namespace qopt::synthesis {
namespace {

using enum GateKind;

struct Stage {
  std::map<uint32_t, Pauli> bases;
  std::map<Support, Angle> rotations;

  bool admits(const PauliString &string) const {
    return std::all_of(string.begin(), string.end(), [&](uint32_t factor) {
      const auto known = bases.find(qubitOf(factor));
      return known == bases.end() || known->second == letterOf(factor);
    });
  }

  void add(const Rotation &rotation) {
    Support support;
    for (const uint32_t factor : rotation.string) {
      bases[qubitOf(factor)] = letterOf(factor);
      support.push_back(qubitOf(factor));
    }
    rotations[support] += rotation.angle;
  }

  /// Those that need a network.
  std::vector<Support> terms() const {
    std::vector<Support> supports;
    for (const auto &[support, angle] : rotations)
      if (support.size() > 1 && !angle.isTrivial())
        supports.push_back(support);
    return supports;
  }
};

using Step = std::variant<Stage, Gate>;

/// A rotation joins the earliest stage that it can reach and that shares its bases.
std::vector<Step> stagesOf(const Request &request) {
  std::vector<Step> steps;
  std::vector<std::optional<size_t>> lastOn(request.qubits);
  for (const auto &step : request.steps) {
    if (const auto *gate = std::get_if<Gate>(&step)) {
      lastOn[gate->a] = lastOn[gate->isPair() ? gate->b : gate->a] = steps.size();
      steps.emplace_back(*gate);
      continue;
    }
    const auto &rotation = std::get<Rotation>(step);
    size_t index = 0;
    for (const uint32_t factor : rotation.string)
      index = std::max(index, lastOn[qubitOf(factor)].value_or(0));
    const auto admits = [&](const Step &candidate) {
      return std::holds_alternative<Stage>(candidate) &&
             std::get<Stage>(candidate).admits(rotation.string);
    };
    while (index < steps.size() && !admits(steps[index]))
      ++index;
    if (index == steps.size())
      steps.emplace_back(Stage());
    std::get<Stage>(steps[index]).add(rotation);
    for (const uint32_t factor : rotation.string)
      lastOn[qubitOf(factor)] = index;
  }
  return steps;
}

class Assembler {
public:
  Assembler(const Request &request, const Device &device, const Options &options)
      : request(request), device(device), options(options),
        topology(Topology::of(device, request.qubits, options.goal == Goal::Fidelity ? 1 : 0.03)),
        steps(stagesOf(request)), affinities(request.qubits) {
    std::vector<Support> everything;
    for (const Step &step : steps) {
      if (const auto *gate = std::get_if<Gate>(&step)) {
        if (gate->kind == Cx)
          everything.push_back({std::min(gate->a, gate->b), std::max(gate->a, gate->b)});
        continue;
      }
      const std::vector<Support> terms = std::get<Stage>(step).terms();
      everything.insert(everything.end(), terms.begin(), terms.end());
      if (++structures[terms].uses == 1)
        distinctTerms += terms.size();
    }
    allTerms = everything.size();
    affinities = Affinities(request.qubits, everything);
  }

  Synthesized run() {
    for (const Step &step : steps) {
      options.poll();
      std::visit([&](const auto &known) { add(known); }, step);
    }
    requirePlacement();
    // Where all pairs are coupled, wires are renamed so that qubit i ends on qubit i.
    const std::vector<uint32_t> names =
        topology.isComplete ? orderOf(placement) : identity(topology.size());
    const auto idOf = [&](uint32_t wire) { return topology.ids[names[wire]]; };
    for (Gate &gate : result.circuit.gates) {
      gate.a = idOf(gate.a);
      gate.b = gate.isPair() ? idOf(gate.b) : 0;
    }
    for (const uint32_t wire : placement)
      result.circuit.measured.push_back(idOf(wire));
    return std::move(result);
  }

private:
  struct Structure {
    size_t uses = 0;
    std::vector<Entry> closed; ///< Networks that were made for it, and their reverses.
  };

  void emit(Gate gate) { result.circuit.gates.push_back(std::move(gate)); }

  /// One-qubit gates wait on their logical qubit until the first network has chosen the layout.
  void emitOn(uint32_t qubit, GateKind kind, Angle angle = 0) {
    if (isPlaced)
      emit(turn(kind, placement[qubit], std::move(angle)));
    else
      early.push_back(turn(kind, qubit, std::move(angle)));
  }

  void place(Placement chosen) {
    placement = std::move(chosen);
    isPlaced = true;
    for (Gate &gate : std::exchange(early, {}))
      emitOn(gate.a, gate.kind, std::move(gate.angle));
  }

  void requirePlacement() {
    if (!isPlaced)
      place(chooseLayout(topology, affinities, options));
  }

  bool isAllPlus() const {
    std::set<uint32_t> turned;
    for (const Gate &gate : early)
      if (gate.kind != H || !turned.insert(gate.a).second)
        return false;
    return !isPlaced && turned.size() == request.qubits;
  }

  void add(const Gate &gate) {
    if (!gate.isPair())
      return emitOn(gate.a, gate.kind);
    requirePlacement();
    if (gate.kind == Swap)
      return std::swap(placement[gate.a], placement[gate.b]);
    for (bool movesControl = true; topology.distance(placement[gate.a], placement[gate.b]) > 1;
         movesControl = !movesControl) {
      const uint32_t from = placement[movesControl ? gate.a : gate.b];
      const uint32_t to = topology.stepTowards(from, placement[movesControl ? gate.b : gate.a]);
      for (const auto &[control, target] :
           {std::pair(from, to), std::pair(to, from), std::pair(from, to)})
        emit({Cx, control, target});
      for (uint32_t &wire : placement)
        wire = wire == from ? to : wire == to ? from : wire;
    }
    emit({Cx, placement[gate.a], placement[gate.b]});
  }

  void add(const Stage &stage) {
    const std::vector<Support> terms = stage.terms();
    std::set<uint32_t> entangled;
    std::vector<Angle> angles;
    for (const Support &term : terms) {
      entangled.insert(term.begin(), term.end());
      angles.push_back(stage.rotations.at(term));
    }
    for (const uint32_t qubit : entangled) {
      if (stage.bases.at(qubit) == Pauli::Y)
        emitOn(qubit, Sdg);
      if (stage.bases.at(qubit) != Pauli::Z)
        emitOn(qubit, H);
    }
    if (!terms.empty())
      addNetwork(terms, angles);
    for (const auto &[qubit, basis] : stage.bases) {
      const bool isTurned = entangled.contains(qubit) && basis != Pauli::Z;
      if (const auto own = stage.rotations.find({qubit}); own != stage.rotations.end())
        emitOn(qubit,
               isTurned || basis == Pauli::Z ? Rz
               : basis == Pauli::X           ? Rx
                                             : Ry,
               own->second);
      if (isTurned)
        emitOn(qubit, H);
      if (isTurned && basis == Pauli::Y)
        emitOn(qubit, S);
    }
  }

  Entry decide(const ParityProblem &problem, double share, Placement start,
               std::vector<Entry> known = {}) {
    return Contest{problem,          device,      options,      share,
                   std::move(start), &affinities, request.line, std::move(known)}
        .decide();
  }

  /// A closed network that starts at the present placement, if that is settled.
  Entry closedNetwork(const ParityProblem &problem, Structure &structure, double share) {
    for (Entry entry : structure.closed) {
      if (topology.isComplete) {
        const std::vector<uint32_t> qubitOn = orderOf(entry.network.placement);
        for (Cnot &cnot : entry.network.cnots)
          cnot = {placement[qubitOn[cnot.control]], placement[qubitOn[cnot.target]]};
        entry.network.placement = placement;
      }
      if (entry.network.placement == placement) {
        ++result.networksReused;
        return entry;
      }
    }
    if (!structure.closed.empty())
      share *= static_cast<double>(distinctTerms) / static_cast<double>(allTerms);
    const Entry entry = decide(problem, share, placement);
    const std::vector<Angle> angles(problem.terms.size());
    const std::vector<Cnot> &cnots = entry.network.cnots;
    // Reversed comes first: its first gates may cancel against those that came last.
    structure.closed = {
        {entry.strategy,
         {unfold(entry.network, problem, angles).end, {cnots.rbegin(), cnots.rend()}}},
        entry};
    return entry;
  }

  void addNetwork(const std::vector<Support> &terms, const std::vector<Angle> &angles) {
    Structure &structure = structures[terms];
    const ParityProblem closed{topology, request.qubits, terms, false};
    const ParityProblem open{topology, request.qubits, terms, true};
    const double share = static_cast<double>(terms.size()) / static_cast<double>(distinctTerms);
    const bool startsOpen = isAllPlus();
    // Only terms that make up most of the circuit may choose the layout.
    const bool leads = 2 * terms.size() * structure.uses >= allTerms;
    if (!isPlaced && !leads)
      placement = chooseLayout(topology, affinities, options);

    if (!startsOpen) {
      const Entry entry = closedNetwork(closed, structure, share);
      if (!isPlaced)
        place(entry.network.placement);
      Unfolded unfolded = unfold(entry.network, closed, angles);
      std::ranges::move(unfolded.gates, std::back_inserter(result.circuit.gates));
      placement = std::move(unfolded.end);
      result.strategies.insert(entry.strategy);
      return;
    }

    Entry entry;
    if (structure.uses == 1) {
      entry = decide(open, share, placement);
    } else {
      // The open network must end where the later layers' network starts.
      entry = closedNetwork(closed, structure, share * 2 / 3);
      entry = decide(open, share / 3, entry.network.placement, {entry});
    }
    const Gates gates = unfold(entry.network, open, angles).gates;
    std::set<uint32_t> wires(entry.network.placement.begin(), entry.network.placement.end());
    for (const Gate &gate : gates)
      wires.insert({gate.a, gate.isPair() ? gate.b : gate.a});
    for (const uint32_t wire : wires)
      emit({H, wire});
    result.circuit.gates.insert(result.circuit.gates.end(), gates.rbegin(), gates.rend());
    early.clear();
    place(entry.network.placement);
    result.strategies.insert(entry.strategy);
  }

  const Request &request;
  const Device &device;
  const Options &options;
  const Topology topology;
  const std::vector<Step> steps;
  Affinities affinities;
  std::map<std::vector<Support>, Structure> structures;
  size_t distinctTerms = 0;
  size_t allTerms = 0;

  Placement placement;
  bool isPlaced = false;
  Gates early;
  Synthesized result;
};

} // namespace

Synthesized synthesize(const Request &request, const Device &device, const Options &options) {
  return Assembler(request, device, options).run();
}

} // namespace qopt::synthesis

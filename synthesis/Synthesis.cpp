#include "synthesis/Synthesis.h"

#include "core/Polling.h"
#include "synthesis/Frames.h"
#include "synthesis/Stages.h"

#include <algorithm>
#include <utility>

namespace qopt::synthesis {
namespace {

using enum GateKind;

class Assembler {
public:
  Assembler(const Request &request, const Device &device, const Options &options)
      : request(request), device(device), options(options),
        topology(Topology::of(device, request.qubits, options.goal == Goal::Fidelity ? 1 : 0.03)),
        steps(stagesOf(request)), affinities(request.qubits) {
    std::vector<Support> everything;
    for (const Step &step : steps) {
      Polling::poll();
      if (const auto *gate = std::get_if<Gate>(&step)) {
        if (gate->kind == Cx)
          everything.push_back({std::min(gate->a, gate->b), std::max(gate->a, gate->b)});
        continue;
      }
      if (const auto *bundle = std::get_if<Bundle>(&step)) {
        everything.push_back(bundle->qubits);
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
      Polling::poll();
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
      swapWires(from, topology.stepTowards(from, placement[movesControl ? gate.b : gate.a]));
    }
    emit({Cx, placement[gate.a], placement[gate.b]});
  }

  void swapWires(uint32_t from, uint32_t to) {
    for (const auto &[control, target] :
         {std::pair(from, to), std::pair(to, from), std::pair(from, to)})
      emit({Cx, control, target});
    for (uint32_t &wire : placement)
      wire = wire == from ? to : wire == to ? from : wire;
  }

  /// The qubits' wires, and then those that connect them.
  std::vector<uint32_t> wiresOf(const Support &qubits) const {
    std::vector<uint32_t> wires;
    for (const uint32_t qubit : qubits)
      wires.push_back(placement[qubit]);
    for (const uint32_t wire : topology.connect(wires))
      if (std::ranges::count(wires, wire) == 0)
        wires.push_back(wire);
    return wires;
  }

  /// Moves the qubits towards the most central one, until few wires lie between them. A frame
  /// reaches over those for less than a swap, and leaves the layout as it is.
  void gather(const Support &qubits) {
    const size_t widest = std::min(qubits.size() + 2, FrameFinder::mostWires);
    const auto remoteness = [&](uint32_t qubit) {
      unsigned total = 0;
      for (const uint32_t other : qubits)
        total += topology.distance(placement[qubit], placement[other]);
      return total;
    };
    const uint32_t centre = placement[std::ranges::min(qubits, {}, remoteness)];
    for (std::vector<uint32_t> wires; (wires = wiresOf(qubits)).size() > widest;) {
      wires.resize(qubits.size());
      const uint32_t from = std::ranges::max(wires, {}, [&](uint32_t wire) {
        const bool isFree =
            wire != centre && std::ranges::count(wires, topology.stepTowards(wire, centre)) == 0;
        return isFree ? topology.distance(wire, centre) : 0;
      });
      swapWires(from, topology.stepTowards(from, centre));
    }
  }

  void add(const Bundle &bundle) {
    requirePlacement();
    gather(bundle.qubits);
    if (auto gates = frames.gatesFor(bundle.rotations, wiresOf(bundle.qubits), topology)) {
      std::ranges::move(*gates, std::back_inserter(result.circuit.gates));
      result.strategies.insert("frame");
      return;
    }
    for (const Rotation &rotation : bundle.rotations) {
      Stage alone;
      alone.add(rotation);
      add(alone);
    }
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
    const double share = static_cast<double>(terms.size()) /
                         static_cast<double>(std::max(distinctTerms, terms.size()));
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

  FrameFinder frames;
  Placement placement;
  bool isPlaced = false;
  Gates early;
  Synthesized result;
};

} // namespace

Synthesized synthesize(const Request &request, const Device &device, const Options &options) {
  if (request.ancillas > 0 && request.qubits > device.qubits.size())
    throw Error("the circuit needs " + countOf(request.qubits, "qubit") + " with the " +
                    countOf(request.ancillas, "ancilla") + " of its parity checks, but " +
                    quote(device.name) + " has " + std::to_string(device.qubits.size()),
                "use a larger device, or fewer checks");
  return Assembler(request, device, options).run();
}

} // namespace qopt::synthesis

#include "simulators/Cones.h"

#include "core/Polling.h"

#include <algorithm>
#include <numeric>

namespace qopt {
namespace {

uint64_t mixed(uint64_t first, uint64_t second) {
  const auto product =
      static_cast<unsigned __int128>(first ^ 0xA0761D6478BD642F) * (second ^ 0xE7037ED1A0B428DB);
  return static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
}

/// Colour refinement, with ties broken one at a time. That is canonical on trees. Elsewhere a
/// shape may get several orders, which only costs a further simulation.
class Labelling {
public:
  Labelling(const Cone &cone, const PauliString &measured) : colours(cone.qubits.size()) {
    const auto placeOf = [&](uint32_t factor) {
      return static_cast<uint32_t>(std::ranges::find(cone.qubits, qubitOf(factor)) -
                                   cone.qubits.begin());
    };
    for (const uint32_t factor : measured)
      colours[placeOf(factor)] = factor & 3;
    uint64_t rank = 0;
    for (const Instruction *last = nullptr; const Instruction *instruction : cone.instructions) {
      rank += !last || last->layer != instruction->layer;
      last = instruction;
      std::vector<Member> &members = links.emplace_back();
      for (const uint32_t factor : instruction->string)
        members.push_back({placeOf(factor), 4 * rank + (factor & 3)});
    }
  }

  std::vector<uint32_t> order() {
    std::vector<uint32_t> places(colours.size());
    std::iota(places.begin(), places.end(), 0);
    const auto colourOf = [&](uint32_t place) { return colours[place]; };
    for (size_t known = 0;;) {
      refine();
      std::ranges::sort(places, {}, colourOf);
      const auto tie = std::ranges::adjacent_find(places, {}, colourOf);
      if (tie == places.end())
        return places;
      size_t distinct = 1;
      for (size_t index = 1; index < places.size(); ++index)
        distinct += colourOf(places[index]) != colourOf(places[index - 1]);
      if (std::exchange(known, distinct) == distinct)
        ++colours[*tie];
    }
  }

private:
  struct Member {
    uint32_t place;
    uint64_t role;
  };

  void refine() {
    std::vector<uint64_t> next(colours.size());
    for (const std::vector<Member> &members : links) {
      uint64_t all = 0;
      for (const auto [place, role] : members)
        all += mixed(colours[place], role);
      for (const auto [place, role] : members)
        next[place] += mixed(all, role);
    }
    std::ranges::transform(colours, next, colours.begin(), mixed);
  }

  std::vector<uint64_t> colours;
  std::vector<std::vector<Member>> links;
};

} // namespace

ConeFinder::ConeFinder(const Circuit &circuit)
    : instructions(instructionsOf(circuit)), instructionsOn(circuit.qubits) {
  for (const Instruction &instruction : instructions)
    for (const uint32_t factor : instruction.string)
      instructionsOn[qubitOf(factor)].push_back(&instruction);
}

std::optional<Cone> ConeFinder::coneOf(const PauliString &string, size_t widest) const {
  struct Wire {
    std::span<const Instruction *const> ahead; ///< The instructions that the walk has not passed.
    bool isDiagonal = true; ///< Whether the operator so far commutes with Z here.
  };
  Cone cone;
  std::vector<Wire> wires;
  const auto placeOf = [&](uint32_t factor) -> size_t {
    return std::ranges::find(cone.qubits, qubitOf(factor)) - cone.qubits.begin();
  };
  const auto before = [](std::span<const Instruction *const> list, uint32_t layer) {
    return list.first(std::ranges::lower_bound(list, layer, {}, &Instruction::layer) -
                      list.begin());
  };
  const auto widen = [&](const PauliString &factors, uint32_t layer) {
    for (const uint32_t factor : factors) {
      if (placeOf(factor) == wires.size()) {
        cone.qubits.push_back(qubitOf(factor));
        wires.push_back({before(instructionsOn[qubitOf(factor)], layer)});
      }
      wires[placeOf(factor)].isDiagonal &= letterOf(factor) == Pauli::Z;
      if (wires.size() > widest)
        return false;
    }
    return true;
  };

  if (!widen(string, UINT32_MAX))
    return std::nullopt;
  while (std::ranges::any_of(wires, [](const Wire &wire) { return !wire.ahead.empty(); })) {
    uint32_t layer = 0;
    for (const Wire &wire : wires)
      layer = std::max(layer, wire.ahead.empty() ? 0 : wire.ahead.back()->layer);
    Polling::poll();
    std::vector<const Instruction *> met;
    for (size_t place = 0; place < wires.size(); ++place) {
      Wire &wire = wires[place];
      const auto passed = std::exchange(wire.ahead, before(wire.ahead, layer));
      const auto own = passed.subspan(wire.ahead.size());
      const auto hasZ = [&](const Instruction *instruction) {
        return std::ranges::count(instruction->string, pauliFactor(Pauli::Z, cone.qubits[place])) >
               0;
      };
      if (!wire.isDiagonal || !std::ranges::all_of(own, hasZ))
        met.insert(met.end(), own.begin(), own.end());
    }
    std::ranges::sort(met, std::greater());
    met.erase(std::unique(met.begin(), met.end()), met.end());
    for (const Instruction *instruction : met)
      if (!widen(instruction->string, layer))
        return std::nullopt;
    cone.instructions.insert(cone.instructions.end(), met.begin(), met.end());
  }
  std::ranges::reverse(cone.instructions);
  std::vector<uint32_t> ordered = Labelling(cone, string).order();
  for (uint32_t &place : ordered)
    place = cone.qubits[place];
  cone.qubits = std::move(ordered);
  return cone;
}

} // namespace qopt

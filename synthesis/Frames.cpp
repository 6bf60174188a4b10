#include "synthesis/Frames.h"

#include "core/Polling.h"

#include <algorithm>
#include <bit>
#include <set>

namespace qopt::synthesis {
namespace {

using enum GateKind;
using Entangler = FrameFinder::Entangler;
using Strings = std::vector<uint16_t>;

unsigned letterAt(uint16_t string, unsigned wire) { return string >> 2 * wire & 3; }

unsigned supportOf(uint16_t string) {
  unsigned support = 0;
  for (unsigned wire = 0; string >> 2 * wire != 0; ++wire)
    support |= unsigned{letterAt(string, wire) != 0} << wire;
  return support;
}

/// Up to its sign.
uint16_t conjugated(uint16_t string, Entangler gate) {
  const auto clashes = [&](unsigned wire, Pauli letter) {
    return letterAt(string, wire) != 0 && letterAt(string, wire) != static_cast<unsigned>(letter);
  };
  return string ^ (clashes(gate.a, gate.p) ? static_cast<unsigned>(gate.q) << 2 * gate.b : 0) ^
         (clashes(gate.b, gate.q) ? static_cast<unsigned>(gate.p) << 2 * gate.a : 0);
}

/// For each support, the gates that a string on it would need alone.
std::vector<unsigned> loneCosts(std::span<const uint8_t> neighbours) {
  std::vector<unsigned> trees(size_t{1} << neighbours.size(), 2 * FrameFinder::mostWires);
  for (unsigned set = trees.size() - 1; set > 0; --set) {
    unsigned reached = set & -set;
    for (size_t step = 0; step < neighbours.size() * neighbours.size(); ++step)
      if (const size_t wire = step % neighbours.size(); (reached >> wire & 1) != 0)
        reached |= neighbours[wire] & set;
    if (reached == set)
      trees[set] = std::popcount(set);
    for (size_t wire = 0; wire < neighbours.size(); ++wire)
      trees[set] = std::min(trees[set], trees[set | 1U << wire]);
  }
  for (unsigned set = 1; set < trees.size(); ++set)
    trees[set] = 2 * trees[set] - std::popcount(set) - 1;
  return trees;
}

/// A beam search for the fewest gates under which each string is a single letter at some time.
std::optional<std::vector<Entangler>> search(const Strings &strings,
                                             std::span<const uint8_t> neighbours) {
  struct Node {
    unsigned cost = 0;
    Strings open;
    std::vector<Entangler> gates;
  };
  const size_t width = neighbours.size() <= 4 ? 200 : 20;
  const std::vector<unsigned> costs = loneCosts(neighbours);
  std::vector<Entangler> moves;
  for (auto a = static_cast<uint8_t>(neighbours.size()); a-- > 0;)
    for (uint8_t b = 0; b < a; ++b)
      for (const Pauli p : {Pauli::Z, Pauli::X, Pauli::Y})
        for (const Pauli q : {Pauli::Z, Pauli::X, Pauli::Y})
          if ((neighbours[a] >> b & 1) != 0)
            moves.push_back({a, b, p, q});

  std::vector<Node> beam{{0, strings}};
  std::set<Strings> seen{strings};
  for (size_t left = strings.size() * costs[supportOf(strings[0])]; left > 0; --left) {
    std::vector<Node> next;
    for (const Node &node : beam) {
      Polling::poll();
      for (const Entangler move : moves) {
        Node child;
        for (const uint16_t string : node.open) {
          const uint16_t turned = conjugated(string, move);
          // Finishing a string counts for more than shortening one.
          if (const unsigned cost = costs[supportOf(turned)]; cost > 0) {
            child.cost += 2 * cost + 1;
            child.open.push_back(turned);
          }
        }
        if (!seen.insert(child.open).second)
          continue;
        child.gates = node.gates;
        child.gates.push_back(move);
        if (child.open.empty())
          return child.gates;
        next.push_back(std::move(child));
      }
    }
    std::ranges::stable_sort(next, {}, &Node::cost);
    next.resize(std::min(next.size(), width));
    beam = std::move(next);
  }
  return std::nullopt;
}

/// Spells out the gates, and rotates each string, with its sign, once it is a single letter.
class Writer {
public:
  Writer(std::span<const Rotation> rotations, const Strings &strings) {
    for (size_t index = 0; index < strings.size(); ++index)
      open.push_back({strings[index], rotations[index].angle});
  }

  Gates write(std::span<const Entangler> entanglers) {
    for (const auto [a, b, p, q] : entanglers) {
      if (p == Pauli::Y)
        apply({Sdg, a});
      if (p != Pauli::Z)
        apply({H, a});
      if (q != Pauli::X)
        apply({q == Pauli::Y ? Sdg : H, b});
      apply({Cx, a, b});
      if (q != Pauli::X)
        apply({q == Pauli::Y ? S : H, b});
      if (p != Pauli::Z)
        apply({H, a});
      if (p == Pauli::Y)
        apply({S, a});
      std::erase_if(open, [&](const Open &each) { return rotate(each); });
    }
    gates.insert(gates.end(), undoing.rbegin(), undoing.rend());
    return std::move(gates);
  }

private:
  struct Open {
    uint16_t string;
    Angle angle;
  };

  bool rotate(const Open &each) {
    if (!std::has_single_bit(supportOf(each.string)))
      return false;
    const unsigned wire = std::countr_zero(supportOf(each.string));
    gates.push_back(
        turn(std::array{Rx, Rz, Ry}[letterAt(each.string, wire) - 1], wire, each.angle));
    return true;
  }

  /// By the rules of Aaronson and Gottesman, arXiv:quant-ph/0406196.
  void apply(const Gate &gate) {
    for (auto &[string, angle] : open) {
      const unsigned x = letterAt(string, gate.a) & 1;
      const unsigned z = letterAt(string, gate.a) >> 1;
      unsigned flips = x & (gate.kind == Sdg ? z ^ 1 : z);
      if (gate.kind == Cx) {
        const unsigned targetZ = letterAt(string, gate.b) >> 1;
        flips = x & targetZ & ((letterAt(string, gate.b) & 1) ^ z ^ 1);
        string ^= x << 2 * gate.b | 2 * targetZ << 2 * gate.a;
      } else {
        string ^= (gate.kind == H ? 3 * (x ^ z) : 2 * x) << 2 * gate.a;
      }
      if (flips != 0)
        angle = -1 * angle;
    }
    gates.push_back(gate);
    undoing.push_back({gate.kind == S ? Sdg : gate.kind == Sdg ? S : gate.kind, gate.a, gate.b});
  }

  std::vector<Open> open;
  Gates gates;
  Gates undoing;
};

} // namespace

std::optional<Gates> FrameFinder::gatesFor(std::span<const Rotation> rotations,
                                           std::span<const uint32_t> wires,
                                           const Topology &topology) {
  Strings strings(rotations.size());
  for (size_t index = 0; index < strings.size(); ++index)
    for (unsigned wire = 0; const uint32_t factor : rotations[index].string)
      strings[index] |= (factor & 3) << 2 * wire++;
  std::vector<uint8_t> neighbours(wires.size());
  for (size_t a = 0; a < wires.size(); ++a)
    for (size_t b = 0; b < wires.size(); ++b)
      neighbours[a] |= unsigned{topology.distance(wires[a], wires[b]) == 1} << b;
  const auto [entry, isNew] = known.try_emplace({strings, neighbours});
  std::optional<std::vector<Entangler>> &entanglers = entry->second;
  if (isNew)
    entanglers = search(strings, neighbours);
  if (!entanglers)
    return std::nullopt;
  Gates gates = Writer(rotations, strings).write(*entanglers);
  for (Gate &gate : gates) {
    gate.a = wires[gate.a];
    gate.b = gate.isPair() ? wires[gate.b] : 0;
  }
  return gates;
}

} // namespace qopt::synthesis

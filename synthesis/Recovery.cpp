#include "synthesis/Recovery.h"

#include "core/Polling.h"

#include <algorithm>
#include <deque>
#include <map>

namespace qopt::synthesis {
namespace {

using enum GateKind;
using Steps = std::vector<RotationList::Step>;

/// i^phase times a Pauli string.
struct SignedString {
  PauliString string;
  unsigned phase = 0;

  bool operator==(const SignedString &) const = default;
};

SignedString product(const SignedString &left, const SignedString &right, unsigned extraPhase = 0) {
  auto [string, quarterTurns] = multiply(left.string, right.string);
  return {std::move(string), (left.phase + right.phase + extraPhase + quarterTurns) % 4};
}

/// A Clifford circuit C that is being delayed, as C^-1 X C and C^-1 Z C for each qubit that it has
/// touched. The rows are sparse, since a stretch of a wide circuit touches few qubits.
class SparseTableau {
public:
  struct Rows {
    SignedString x;
    SignedString z;

    bool operator==(const Rows &) const = default;
  };

  void append(const Gate &gate) {
    Rows &a = rowsOf(gate.a);
    Rows &b = rowsOf(gate.isPair() ? gate.b : gate.a);
    wideRows -= gate.isPair() ? widthsOf(a) + widthsOf(b) : widthsOf(a);
    if (gate.kind == H) {
      std::swap(a.x, a.z);
    } else if (gate.kind == X) {
      a.z.phase ^= 2;
    } else if (gate.kind == Swap) {
      std::swap(a, b);
    } else if (gate.kind == Cx) {
      a.x = product(a.x, b.x);
      b.z = product(b.z, a.z);
    } else {
      a.x = product(a.x, a.z, gate.kind == S ? 3 : 1);
    }
    wideRows += gate.isPair() ? widthsOf(a) + widthsOf(b) : widthsOf(a);
    work += a.x.string.size() + b.z.string.size();
  }

  /// The rotation that does the same before the delayed gates.
  Rotation pulledBack(const Rotation &rotation) {
    SignedString image;
    for (const uint32_t factor : rotation.string) {
      const Rows &own = rowsOf(qubitOf(factor));
      if (letterOf(factor) != Pauli::Z)
        image = product(image, own.x, letterOf(factor) == Pauli::Y);
      if (letterOf(factor) != Pauli::X)
        image = product(image, own.z);
      work += image.string.size();
    }
    return {std::move(image.string), (image.phase == 0 ? 1 : -1) * rotation.angle};
  }

  /// Whether it is one-qubit gates and a permutation.
  bool isLocal() const { return wideRows == 0; }

  Rows &rowsOf(uint32_t qubit) {
    return rows
        .try_emplace(qubit,
                     Rows{{{pauliFactor(Pauli::X, qubit)}}, {{pauliFactor(Pauli::Z, qubit)}}})
        .first->second;
  }

  std::map<uint32_t, Rows> rows;
  uint64_t work = 0;

private:
  static size_t widthsOf(const Rows &own) {
    return (own.x.string.size() > 1) + (own.z.string.size() > 1);
  }

  size_t wideRows = 0;
};

/// The shortest word for each of the 24 one-qubit Cliffords, with its rows on qubit 0.
const std::deque<std::pair<SparseTableau::Rows, std::vector<GateKind>>> &oneQubitCliffords() {
  static const auto words = [] {
    std::deque<std::pair<SparseTableau::Rows, std::vector<GateKind>>> found{
        {SparseTableau().rowsOf(0), {}}};
    for (size_t index = 0; index < found.size(); ++index) {
      for (const GateKind kind : {H, S, Sdg, X}) {
        SparseTableau tableau;
        tableau.rowsOf(0) = found[index].first;
        tableau.append({kind});
        if (std::ranges::count(found, tableau.rowsOf(0), [](auto &each) { return each.first; }) ==
            0)
          found.emplace_back(tableau.rowsOf(0), found[index].second).second.push_back(kind);
      }
    }
    return found;
  }();
  return words;
}

/// The gates of a local tableau: swaps, which only rename qubits, and then one-qubit gates.
void appendGates(const SparseTableau &tableau, Steps &steps) {
  std::map<uint32_t, uint32_t> placeOf;
  std::map<uint32_t, uint32_t> contentOf;
  for (const auto &[qubit, rows] : tableau.rows)
    placeOf[qubit] = contentOf[qubit] = qubit;
  for (const auto &[qubit, rows] : tableau.rows) {
    const uint32_t place = placeOf[qubitOf(rows.x.string[0])];
    if (place == qubit)
      continue;
    steps.emplace_back(Gate{Swap, qubit, place});
    std::swap(placeOf[contentOf[qubit]], placeOf[contentOf[place]]);
    std::swap(contentOf[qubit], contentOf[place]);
  }
  for (auto [qubit, rows] : tableau.rows) {
    for (SignedString *row : {&rows.x, &rows.z})
      row->string[0] = pauliFactor(letterOf(row->string[0]), 0);
    for (const auto &[known, word] : oneQubitCliffords())
      if (known == rows)
        for (const GateKind kind : word)
          steps.emplace_back(Gate{kind, qubit});
  }
}

class Recovery {
public:
  explicit Recovery(const RotationList &circuit) : steps(circuit.steps), result{circuit.qubits} {
    // Stretches that never become local make the search quadratic, so it has a budget that lets
    // a circuit of ladders be read many times over.
    constexpr uint64_t workPerStep = 200;
    constexpr uint64_t leastWork = 5'000'000;
    budget = leastWork + workPerStep * steps.size();
  }

  RotationList run() {
    for (size_t begin = 0; begin < steps.size();) {
      if (const size_t end = endOfStretch(begin); end > begin) {
        rewrite(begin, end);
        begin = end;
      }
      // The next two-qubit gate is not undone, so it stays.
      for (bool isPast = false; begin < steps.size() && !isPast; ++begin) {
        const auto *gate = std::get_if<Gate>(&result.steps.emplace_back(steps[begin]));
        isPast = gate && gate->isPair();
      }
    }
    return std::move(result);
  }

private:
  /// The farthest point up to which the Clifford gates cancel, and the rotations are not much wider
  /// than the gates that they replace would explain.
  size_t endOfStretch(size_t begin) {
    SparseTableau tableau;
    size_t end = begin;
    size_t entanglers = 0;
    size_t width = 0;
    for (size_t index = begin; index < steps.size() && tableau.work < budget; ++index) {
      Polling::poll();
      if (const auto *gate = std::get_if<Gate>(&steps[index])) {
        tableau.append(*gate);
        entanglers += gate->kind == Cx;
      } else {
        const auto &rotation = std::get<Rotation>(steps[index]);
        entanglers += 2 * (rotation.string.size() - 1);
        width += tableau.pulledBack(rotation).string.size() - 1;
      }
      // A shared network takes about one CNOT for a term, and such terms have up to five qubits.
      constexpr size_t mostWidthPerEntangler = 4;
      if (tableau.isLocal() && width <= mostWidthPerEntangler * entanglers)
        end = index + 1;
    }
    budget -= std::min(budget, tableau.work);
    return end;
  }

  void pullBack(size_t begin, size_t end, SparseTableau &tableau, Steps &rotations) const {
    for (const RotationList::Step &step : std::span(steps).subspan(begin, end - begin)) {
      Polling::poll();
      if (const auto *gate = std::get_if<Gate>(&step))
        tableau.append(*gate);
      else
        rotations.emplace_back(tableau.pulledBack(std::get<Rotation>(step)));
    }
  }

  /// Starts each qubit in |0> or |+>, whichever makes its first interaction diagonal. Synthesis and
  /// the simulators do best on that form, in which a program would have stated the circuit.
  SparseTableau chooseInitialBasis(size_t end) {
    SparseTableau plain;
    Steps rotations;
    pullBack(0, end, plain, rotations);
    std::map<uint32_t, Pauli> firstLetters;
    for (const RotationList::Step &step : rotations)
      if (const PauliString &string = std::get<Rotation>(step).string; string.size() > 1)
        for (const uint32_t factor : string)
          firstLetters.emplace(qubitOf(factor), letterOf(factor));
    SparseTableau delayed;
    for (uint32_t qubit = 0; qubit < result.qubits; ++qubit) {
      const Pauli letter = firstLetters.contains(qubit) ? firstLetters[qubit] : Pauli::X;
      if (letter == Pauli::Z)
        continue;
      result.steps.emplace_back(Gate{H, qubit});
      // Either word takes |+> back to |0>.
      for (const GateKind kind : letter == Pauli::X ? std::vector{H} : std::vector{H, S})
        delayed.append({kind, qubit});
    }
    return delayed;
  }

  void rewrite(size_t begin, size_t end) {
    SparseTableau delayed = begin == 0 ? chooseInitialBasis(end) : SparseTableau();
    pullBack(begin, end, delayed, result.steps);
    appendGates(delayed, result.steps);
  }

  const Steps &steps;
  RotationList result;
  uint64_t budget = 0;
};

} // namespace

RotationList recoverRotations(const RotationList &circuit) { return Recovery(circuit).run(); }

} // namespace qopt::synthesis

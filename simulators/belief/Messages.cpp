#include "core/Parallel.h"
#include "core/Polling.h"
#include "simulators/belief/Layers.h"
#include "simulators/belief/PathTape.h"

#include <algorithm>
#include <cmath>
#include <numeric>

// Message passing over the qubits' paths, after Basso et al. (arXiv:2110.14206).
//
// By unitarity, a message ignores a last layer in which the ket and bra agree. Where they differ,
// it follows from the earlier layers and the factor's response: the expectation value of Z on its
// other qubits just before that layer, given this qubit's path. So one sweep per layer gives the
// fixed point of belief propagation, and only the responses are stored.

namespace qopt::belief {
namespace {

using linear::Local;
using Vector = PathTape::Vector;

const Local &matrixFor(std::optional<Pauli> letter) {
  static const std::array matrices{linear::identity, linear::matrixOf(Pauli::X),
                                   linear::matrixOf(Pauli::Z), linear::matrixOf(Pauli::Y)};
  return matrices[letter ? static_cast<size_t>(*letter) : 0];
}

/// Values, and room for the derivatives by them.
template <typename Value, typename Slope = Value>
struct Table {
  Input<Value, Slope> from(size_t first, std::optional<size_t> firstSlope = {}) {
    return {values.data() + first,
            slopes.empty() ? nullptr : slopes.data() + firstSlope.value_or(first)};
  }

  std::vector<Value> values;
  std::vector<Slope> slopes;
};

class Messages final : public graph::BetheState {
public:
  Messages(const LayeredModel &model, graph::BoundRotations given, unsigned threads)
      : model(model), graph(model.graph), rotations(std::move(given)), layers(model.reach),
        tapes(model.work() < leastThreadedWork ? 1 : threads), allFactors(graph.factors.size()),
        slots(graph.links.size(), noSlot) {
    std::iota(allFactors.begin(), allFactors.end(), 0);
    bindGates();
    responses.values.resize(graph.links.size() * shorterPathCount(layers));
    for (uint32_t layer = 0; layer < layers; ++layer)
      sweep(layer, allFactors, [&](PathTape &tape, uint32_t factor, auto spectra) {
        respond(tape, factor, layer, spectra);
      });
  }

  std::vector<double> means(const PauliList &strings) override {
    std::vector<double> values(strings.size());
    measure(strings, [&](PathTape &tape, size_t string, std::span<const Vector> trees) {
      values[string] = 1;
      for (const Vector tree : trees)
        values[string] *= tape.sum(tree).real();
    });
    return values;
  }

  std::vector<double> gradient(const PauliList &strings, std::span<const double> weights) override {
    isDifferentiating = true;
    responses.slopes.assign(responses.values.size(), 0);
    transfers.slopes.assign(transfers.values.size(), {});
    couplings.slopes.assign(graph.links.size() * layers, 0);
    measure(strings, [&](PathTape &tape, size_t string, std::span<const Vector> trees) {
      for (const Vector &tree : trees) {
        double slope = weights[string];
        for (const Vector &other : trees)
          slope *= &other == &tree ? 1 : tape.sum(other).real();
        tape.addSumSlope(tree, slope);
      }
    });
    for (uint32_t layer = layers; layer-- > 0;)
      sweep(layer, allFactors, [&](PathTape &tape, uint32_t factor, auto spectra) {
        respond(tape, factor, layer, spectra);
      });
    isDifferentiating = false;
    responses.slopes = {};
    return rotations.gradientFrom(slopesByAngle());
  }

private:
  /// Below this, starting the threads of each sweep takes longer than they save.
  static constexpr double leastThreadedWork = 3e5;
  static constexpr uint32_t noSlot = UINT32_MAX;

  Local unitaryBefore(uint32_t qubit, uint32_t layer) const {
    const Local gates = rotations.unitaryOf(model.runs[qubit][layer]);
    return layer == 0 ? linear::product(gates, rotations.preparationOf(qubit)) : gates;
  }

  /// Calls `visit(entry, ket, bra)` with the entries of a unitary that make each of a transfer's.
  template <typename Visit>
  static void forEachTransferEntry(Visit visit) {
    for (size_t next = 0; next < 4; ++next)
      for (size_t digit = 0; digit < 4; ++digit)
        visit(4 * next + digit, 2 * (next % 2) + digit % 2, 2 * (next / 2) + digit / 2);
  }

  void bindGates() {
    for (uint32_t qubit = 0; qubit < graph.qubitCount(); ++qubit) {
      for (uint32_t layer = 0; layer <= layers; ++layer) {
        const Local unitary = unitaryBefore(qubit, layer);
        Transfer &transfer = transfers.values.emplace_back();
        forEachTransferEntry([&](size_t entry, size_t ket, size_t bra) {
          transfer[entry] = unitary[ket] * std::conj(unitary[bra]);
        });
      }
    }
    std::vector<double> angles(graph.factors.size() * layers);
    for (const auto [rotation, factor, layer] : model.diagonals)
      angles[size_t{factor} * layers + layer] += rotations.angles[rotation];
    for (const double angle : angles)
      couplings.values.push_back({std::cos(2 * angle), std::sin(2 * angle)});
  }

  std::vector<double> slopesByAngle() const {
    std::vector<double> slopes(rotations.angles.size());
    for (const auto [rotation, factor, layer] : model.diagonals)
      for (size_t member = 0; member < graph.factors[factor].size(); ++member)
        slopes[rotation] += couplings.slopes[(graph.firstLink[factor] + member) * layers + layer];
    for (uint32_t qubit = 0; qubit < graph.qubitCount(); ++qubit) {
      for (uint32_t layer = 0; layer <= layers; ++layer) {
        const Local unitary = unitaryBefore(qubit, layer);
        const Transfer &byEntry = transfers.slopes[size_t{qubit} * (layers + 1) + layer];
        Local adjoint{};
        forEachTransferEntry([&](size_t entry, size_t ket, size_t bra) {
          adjoint[ket] += std::conj(byEntry[entry]) * unitary[bra];
          adjoint[bra] += byEntry[entry] * unitary[ket];
        });
        if (layer == 0)
          adjoint = linear::product(adjoint, linear::adjointOf(rotations.preparationOf(qubit)));
        rotations.addSlopes(model.runs[qubit][layer], adjoint, slopes);
      }
    }
    return slopes;
  }

  /// Each link has slopes of its own for its factor's angles, so that threads share none.
  Input<Coupling, double> couplingsAt(uint32_t link) {
    return couplings.from(size_t{graph.links[link].factor} * layers, size_t{link} * layers);
  }
  Vector messageOn(PathTape &tape, uint32_t link) {
    return tape.message(responses.from(link * shorterPathCount(layers)), couplingsAt(link));
  }
  Vector weightsOf(PathTape &tape, uint32_t qubit, std::optional<Pauli> letter) {
    return tape.pathWeights(transfers.from(size_t{qubit} * (layers + 1)), matrixFor(letter));
  }

  /// Runs `task(tape, index)` for each index on a fresh tape, and then that tape backwards.
  template <typename Task>
  void forEach(size_t count, uint32_t layer, bool differentiates, size_t threads, Task task) {
    parallelFor(threads, threads, [&](uint64_t thread) {
      PathTape &tape = tapes[thread];
      Polling::Counter counter;
      for (size_t index = thread * count / threads; index < (thread + 1) * count / threads;
           ++index) {
        tape.reset(layer, differentiates);
        counter.add(256 + tape.size());
        task(tape, index);
        tape.runBackwards();
      }
    });
  }

  /// For each link of the qubit that has a slot: the transform of the qubit's weights, with Z
  /// measured, times its other messages. Stores them, or else takes their slopes back.
  void sendFrom(PathTape &tape, uint32_t qubit, bool takesSlopes) {
    boost::container::small_vector<Vector, 16> incoming;
    boost::container::small_vector<uint8_t, 16> isWanted;
    for (const uint32_t link : graph.linksOn[qubit])
      isWanted.push_back(slots[link] != noSlot);
    const bool isAlone = std::ranges::count(isWanted, 1) == 1;
    for (const uint32_t link : graph.linksOn[qubit])
      incoming.push_back(isAlone && slots[link] != noSlot ? Vector() : messageOn(tape, link));
    const auto cavities = tape.productsWithoutEach(weightsOf(tape, qubit, Pauli::Z),
                                                   {incoming.data(), incoming.size()},
                                                   {isWanted.data(), isWanted.size()});
    for (size_t place = 0; const uint32_t link : graph.linksOn[qubit]) {
      const Vector cavity = cavities[place++];
      if (!cavity.values)
        continue;
      const size_t start = slots[link] * tape.size();
      if (!takesSlopes) {
        walsh(&sent.values[start], cavity.values, tape.size());
        continue;
      }
      walsh(&sent.slopes[start], &sent.slopes[start], tape.size());
      addScaled(cavity.slopes, &sent.slopes[start], 1, tape.size());
    }
  }

  /// Calls `close(tape, factor, spectra)` with what each factor's qubits send it before the layer.
  template <typename Close>
  void sweep(uint32_t layer, std::span<const uint32_t> factors, Close close) {
    const size_t size = pathCount(layer);
    const size_t mostLinks = std::max(
        static_cast<size_t>(model.batchBytes() / sizeof(Complex)) / size, 2 * tapes.size());
    while (!factors.empty()) {
      std::vector<uint32_t> links;
      std::vector<uint32_t> qubits;
      size_t count = 0;
      for (; count < factors.size() && links.size() < mostLinks; ++count) {
        for (uint32_t link = graph.firstLink[factors[count]];
             const uint32_t qubit : graph.factors[factors[count]]) {
          slots[link] = links.size();
          links.push_back(link++);
          qubits.push_back(qubit);
        }
      }
      std::ranges::sort(qubits);
      qubits.erase(std::unique(qubits.begin(), qubits.end()), qubits.end());
      sent.values.resize(std::max(sent.values.size(), links.size() * size));
      sent.slopes.assign(isDifferentiating ? links.size() * size : 0, 0);

      forEach(qubits.size(), layer, false, tapes.size(),
              [&](PathTape &tape, size_t index) { sendFrom(tape, qubits[index], false); });
      forEach(count, layer, isDifferentiating, tapes.size(), [&](PathTape &tape, size_t index) {
        boost::container::small_vector<Vector, 4> spectra;
        for (size_t member = 0; member < graph.factors[factors[index]].size(); ++member) {
          const size_t start = slots[graph.firstLink[factors[index]] + member] * size;
          spectra.push_back(
              {&sent.values[start], isDifferentiating ? &sent.slopes[start] : nullptr});
        }
        close(tape, factors[index], std::span<const Vector>(spectra.data(), spectra.size()));
      });
      if (isDifferentiating)
        forEach(qubits.size(), layer, true, tapes.size(),
                [&](PathTape &tape, size_t index) { sendFrom(tape, qubits[index], true); });
      for (const uint32_t link : links)
        slots[link] = noSlot;
      factors = factors.subspan(count);
    }
  }

  /// Stores the factor's responses, or takes their slopes back.
  void respond(PathTape &tape, uint32_t factor, uint32_t layer, std::span<const Vector> spectra) {
    uint32_t link = graph.firstLink[factor];
    const boost::container::small_vector<uint8_t, 4> all(spectra.size(), 1);
    for (const Vector spectrum : tape.productsWithoutEach(tape.spectrum(couplingsAt(link)), spectra,
                                                          {all.data(), all.size()})) {
      const size_t start = link++ * shorterPathCount(layers) + shorterPathCount(layer);
      if (!isDifferentiating) {
        walsh(&responses.values[start], spectrum.values, tape.size());
        continue;
      }
      walsh(&responses.slopes[start], &responses.slopes[start], tape.size());
      addScaled(spectrum.slopes, &responses.slopes[start], 1, tape.size());
    }
  }

  /// A string's contraction along the links that join its qubits.
  struct TreeWalk {
    Vector atQubit(uint32_t qubit, std::optional<uint32_t> towards, bool isInTree) {
      std::optional<Pauli> letter;
      if (const auto found = letters.find(qubit); isInTree && found != letters.end())
        letter = letters.extract(found).mapped();
      Vector result = owner.weightsOf(tape, qubit, letter);
      for (const uint32_t link : owner.graph.linksOn[qubit])
        if (link != towards)
          result =
              tape.product(result, isInTree && links.contains(link) ? atFactor(link)
                                                                    : owner.messageOn(tape, link));
      return result;
    }

    Vector atFactor(uint32_t towards) {
      const uint32_t factor = owner.graph.links[towards].factor;
      Vector result = tape.spectrum(owner.couplingsAt(towards));
      for (uint32_t next = owner.graph.firstLink[factor];
           const uint32_t qubit : owner.graph.factors[factor])
        if (const uint32_t link = next++; link != towards)
          result =
              tape.product(result, tape.transformed(atQubit(qubit, link, links.contains(link))));
      return tape.transformed(result);
    }

    Messages &owner;
    PathTape &tape;
    std::set<uint32_t> links;
    std::map<uint32_t, Pauli> letters; ///< Those that are still to be measured.
  };

  /// Calls `use(tape, position, trees)` for each string, whose value is the product of their sums.
  template <typename Use>
  void measure(const PauliList &strings, Use use) {
    std::vector<uint32_t> factors;
    std::vector<uint32_t> stringOf(graph.factors.size(), noSlot);
    std::array<std::vector<uint32_t>, 2> walked; // Those that threads can share, and the others.
    std::vector<bool> isTaken(graph.qubitCount());
    for (uint32_t position = 0; const PauliString &string : strings.strings()) {
      const Factors qubits = supportOf(string);
      const std::optional<uint32_t> factor = graph.find(qubits);
      if (factor && stringOf[*factor] == noSlot &&
          std::ranges::all_of(string, [](uint32_t own) { return letterOf(own) == Pauli::Z; })) {
        factors.push_back(*factor);
        stringOf[*factor] = position++;
        continue;
      }
      const bool isPrivate = qubits.size() == 1 && !isTaken[qubits[0]];
      if (isPrivate)
        isTaken[qubits[0]] = true;
      walked[isDifferentiating && !isPrivate].push_back(position++);
    }
    sweep(layers, factors, [&](PathTape &tape, uint32_t factor, std::span<const Vector> spectra) {
      Vector all = tape.spectrum(couplingsAt(graph.firstLink[factor]));
      for (const Vector spectrum : spectra)
        all = tape.product(all, spectrum);
      use(tape, stringOf[factor], {&all, 1});
    });
    for (const std::vector<uint32_t> &positions : walked) {
      forEach(positions.size(), layers, isDifferentiating,
              &positions == walked.data() ? tapes.size() : 1, [&](PathTape &tape, size_t index) {
                const PauliString &string = strings[positions[index]];
                TreeWalk walk{*this, tape};
                if (string.size() > 1)
                  walk.links = graph.steinerForest(supportOf(string), layers);
                for (const uint32_t factor : string)
                  walk.letters[qubitOf(factor)] = letterOf(factor);
                std::vector<Vector> trees;
                while (!walk.letters.empty())
                  trees.push_back(walk.atQubit(walk.letters.begin()->first, {}, true));
                use(tape, positions[index], trees);
              });
    }
    // A state may be kept for long, and the responses are all that it needs.
    sent = {};
    std::ranges::generate(tapes, [] { return PathTape(); });
  }

  const LayeredModel &model;
  const graph::FactorGraph &graph;
  const graph::BoundRotations rotations;
  const uint32_t layers;
  std::vector<PathTape> tapes; ///< One for each thread.
  std::vector<uint32_t> allFactors;
  bool isDifferentiating = false;

  Table<Transfer> transfers;
  Table<Coupling, double> couplings;
  Table<Complex> responses;
  Table<Complex> sent;         ///< By the qubits to the factors of the current batch.
  std::vector<uint32_t> slots; ///< Where in that each link has its vector.
};

} // namespace

std::unique_ptr<graph::BetheState> LayeredModel::bind(graph::BoundRotations rotations,
                                                      unsigned threads) const {
  return std::make_unique<Messages>(*this, std::move(rotations), threads);
}

} // namespace qopt::belief

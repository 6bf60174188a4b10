#pragma once

#include "core/DynamicSteps.h"
#include "core/Memory.h"
#include "simulators/statevector/Amplitudes.h"

#include <list>

namespace qopt::statevector {

/// In place, unnormalised. The length is a power of two.
void walshHadamard(std::span<double> values);

/// The energies of the diagonal terms of a Hamiltonian, a chunk of indices at a time. Each chunk is
/// one Walsh-Hadamard transform of the coefficients, so the number of terms hardly matters.
class Energies {
public:
  /// Terms that a symmetry changes are either averaged, which removes them, or resolved: then each
  /// distinct way of applying the symmetries is a variant with its own energies.
  enum class Asymmetry : uint8_t { Average, Resolve };

  Energies(const Layout &layout, const PauliList &strings, std::span<const double> coefficients,
           Asymmetry asymmetry);

  uint64_t chunkSize() const { return uint64_t{1} << chunkBits; }
  uint64_t chunkCount() const { return uint64_t{1} << (indexBits - chunkBits); }
  uint64_t variantCount() const { return uint64_t{1} << variantBits; }
  /// In multiples of `unit`.
  void compute(uint64_t chunk, uint64_t variant, std::span<double> energies) const;

  double unit = 1;
  double bound = 0;            ///< No energy is more than this many units from 0.
  bool isInteger = false;      ///< Whether all are whole numbers of units that fit an int16_t.
  std::vector<uint64_t> masks; ///< For each term, the index bits whose parity gives its sign.
  std::vector<double> weights;

private:
  unsigned indexBits;
  unsigned chunkBits;
  unsigned variantBits = 0;
};

/// The energy at every index, in multiples of `unit`: as int16_t, or else as the layout's reals.
struct Diagonal {
  Memory::Buffer table;
  double unit = 1;
  double bound = 0;
  bool isInteger = false;

  /// A fixed time step asks for the same phases again and again.
  struct Repeat {
    double rate = 0;
    unsigned count = 0;
    std::optional<Amplitudes> phases;
  };
  mutable Repeat repeat;
};

/// Keeps the diagonals that were used last, so that layers and training steps share them.
class DiagonalCache {
public:
  DiagonalCache(Memory &memory, unsigned threads) : memory(memory), threads(threads) {}

  std::shared_ptr<const Diagonal> get(const Layout &layout,
                                      const std::shared_ptr<const PauliList> &strings,
                                      const std::vector<double> &coefficients);
  /// For a layout without symmetries. The table may cover only the first qubits.
  std::shared_ptr<const Diagonal> get(const Layout &layout, const BasisTable &energies);
  /// Nothing unless it is cached.
  std::shared_ptr<const Diagonal> find(const Layout &layout, const PauliList &strings,
                                       const std::vector<double> &coefficients);
  /// Returns false when there was none.
  bool dropOldest();

private:
  struct Entry {
    Layout layout;
    std::shared_ptr<const PauliList> strings;
    std::vector<double> coefficients;
    std::shared_ptr<const Diagonal> diagonal;
    BasisTable energies; ///< Instead of the strings and coefficients.
  };

  std::shared_ptr<Diagonal> allocate(const Layout &layout, double unit, double bound,
                                     bool isInteger);

  Memory &memory;
  unsigned threads;
  std::list<Entry> entries; ///< Most recently used first.
};

} // namespace qopt::statevector

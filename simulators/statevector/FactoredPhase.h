#pragma once

#include "simulators/statevector/Diagonal.h"
#include "simulators/statevector/Schedule.h"

namespace qopt::statevector {

/// A cache line, as aligned storage for what kernels read.
struct alignas(64) Line {
  std::array<std::byte, 64> bytes;
};

/// The phases of a cost on the tiles of a memory pass, as products of three small tables. That
/// spares the memory for a table of energies, the reading of it, and a sine for each amplitude.
///
/// The directions of a tile are split in two halves. A term that spans both must be the same in
/// every lane and tile, and goes in the last table, which is made once. Each other term goes in the
/// table of its half, which is made for each tile. Quadratic costs always split like that. For
/// other terms, the halves overlap until they fit.
class FactoredPhase {
public:
  /// The tables of one tile.
  struct Tables {
    std::vector<Line> phases;
    std::vector<Line> energies; ///< Each at half the offset of its phase.
    std::vector<double> transformed;
  };

  /// Nothing if the tables would be too large to pay.
  static std::optional<FactoredPhase> of(const Energies &energies, const Layout &layout,
                                         const MemoryPass &memoryPass, const Stage &stage);

  /// Takes the kernel that computes phases from reals, and its rate and scale.
  void prepare(Kernel kernel, const KernelArguments &arguments);
  void fill(Tables &tables, uint64_t tile) const;
  void pointTo(const Tables &tables, uint64_t block, BlockArguments &arguments) const;

  std::vector<FactorOffsets> offsets; ///< For each pair of a block.

private:
  struct Term {
    uint64_t signs; ///< On an offset in the state.
    uint64_t place; ///< Among the coefficients that are transformed into its table.
    double weight;
  };
  struct Factor {
    uint64_t directions = 0;
    size_t size = 0; ///< In amplitudes.
    std::vector<Term> terms;
    std::vector<size_t> blockOffsets;
  };

  explicit FactoredPhase(const Layout &layout) : layout(&layout) {}
  void locate(const Stage &stage);
  size_t bytesOf(const Factor &factor) const;
  void compute(const Factor &factor, uint64_t tile, double scale, Tables &tables,
               size_t firstByte) const;

  const Layout *layout;
  std::array<Factor, phaseFactorCount> factors;
  Tables common;
  Kernel phaseKernel = nullptr;
  KernelArguments phaseArguments;
  std::vector<uint64_t> consecutive;
};

} // namespace qopt::statevector

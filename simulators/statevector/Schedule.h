#pragma once

#include "simulators/statevector/Layout.h"
#include "simulators/statevector/Operations.h"

#include <deque>

// Rotations pair amplitudes whose indices differ by a flip mask. A set of rotations can therefore
// be finished on one coset of the span of their masks before the next coset is touched. The
// schedule nests three sizes of coset:
//
//   a memory pass  goes through memory once, tile by tile, each tile staying in L2;
//   a stage goes through a tile once, block by block, each block staying in L1;
//   a pass  goes through a block once, a few registers at a time.
//
// Each level takes every pending operation that fits and commutes with those it skips. For QAOA
// that makes one memory pass finish a mixer, apply the next phase and start the next mixer. The
// stage and the pass with the phase do the same: they take rotations from both sides of it.

namespace qopt::statevector {

using Offsets = std::shared_ptr<const std::vector<uint64_t>>;

struct Pass {
  bool isPhase = false;
  bool joinsPhase = false; ///< The phase beside it holds the same registers, and may run it too.
  std::vector<uint32_t> operations; ///< One phase, or rotations that commute.
  KernelShape shape;                ///< For rotations.
  std::array<uint64_t, mostRegisterBits> masks{};
  Offsets groups;
};

struct Stage {
  Offsets blocks; ///< Within a tile.
  Offsets pairs;  ///< Within a block.
  std::vector<Pass> passes;
};

struct MemoryPass {
  std::vector<uint64_t> tileBasis; ///< Its combinations are the offsets of the tiles.
  Offsets pairs;                   ///< Within a tile, ascending.
  std::vector<Stage> stages;       ///< At least one. One phase at most, so one table is enough.
};

/// The dimensions of a tile and a block, as bits of a pair's index.
struct Blocking {
  unsigned tileBits = 0;
  unsigned blockBits = 0;
  bool onlyReads = false; ///< Such a pass needs no registers for partners within a pair.
};

/// Removes the operations that `fits` accepts and that may move ahead of those it does not.
std::deque<uint32_t> takeFitting(std::span<const Operation> operations,
                                 std::deque<uint32_t> &pending,
                                 const std::function<bool(const Operation &)> &fits);

/// At least one memory pass, which runs the operations at the positions in `order`.
std::vector<MemoryPass> schedule(std::span<const Operation> operations,
                                 std::span<const uint32_t> order, const Layout &layout,
                                 Blocking blocking);

} // namespace qopt::statevector

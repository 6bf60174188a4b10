#pragma once

#include "simulators/statevector/Calls.h"

namespace qopt::statevector {

/// Decides which calls of a memory pass fetch which pairs ahead of time. It changes no result.
class Lookahead {
public:
  Lookahead(const MemoryPass &memoryPass, const Layout &layout)
      : memoryPass(memoryPass), layout(layout) {}

  /// A tile that outgrows L2 waits in L3. So a stage's last call fetches the next block from there.
  void fetchNextBlock(StageCalls &stage);
  /// A tile is scattered over memory in short runs, which the hardware does not foresee. So the
  /// calls on this state fetch the next tile. Only a few misses can be under way, so they are
  /// spread evenly.
  void fetchNextTile(std::span<StageCalls> stages, const std::byte *state, bool withTable);

  void pointTo(const Call &call, size_t block, uint64_t nextBlock, uint64_t nextTile,
               BlockArguments &arguments) const {
    arguments.upcoming = upcoming.data() + call.firstUpcoming + block * call.upcomingPerBlock;
    arguments.ahead = (call.fetchesNextBlock ? nextBlock : nextTile) & -runBytes;
  }

private:
  const MemoryPass &memoryPass;
  const Layout &layout;
  uint64_t runBytes = pairsPerFetchedRun * layout.pairBytes();
  std::vector<uint64_t> upcoming; ///< Offsets within a tile or a block.
};

} // namespace qopt::statevector

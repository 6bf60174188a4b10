#include "simulators/statevector/Lookahead.h"

#include <algorithm>
#include <iterator>

namespace qopt::statevector {
namespace {

bool rotates(const KernelShape &shape) {
  return shape.kind == KernelKind::Rotate || shape.kind == KernelKind::AdjointRotate;
}

/// Whether a visit does enough work to hide a fetch.
bool canFetch(const KernelShape &shape) {
  return (rotates(shape) || shape.kind == KernelKind::Phase) &&
         shape.registerBits >= (shape.isSigned ? usualRegisterBits : 2);
}

/// A phase with rotations takes about twice as long for each visit.
size_t shareOf(const KernelShape &shape) {
  return shape.kind == KernelKind::Phase && shape.rotationCount > 0 ? 2 : 1;
}

} // namespace

void Lookahead::fetchNextBlock(StageCalls &stage) {
  const std::vector<uint64_t> &pairs = *stage.stage->pairs;
  const auto isInFirstRun = [&](uint64_t offset) { return offset < runBytes; };
  if (stage.calls.empty() || !rotates(stage.calls.back().shape) ||
      !canFetch(stage.calls.back().shape) ||
      std::ranges::count_if(pairs, isInFirstRun) < pairsPerFetchedRun)
    return;
  Call &call = stage.calls.back();
  call.fetchesNextBlock = true;
  call.shape.fetches = 1 << call.shape.registerBits;
  call.firstUpcoming = upcoming.size();
  std::ranges::copy_if(pairs, std::back_inserter(upcoming),
                       [&](uint64_t offset) { return offset % runBytes == 0; });
}

void Lookahead::fetchNextTile(std::span<StageCalls> stages, const std::byte *state,
                              bool withTable) {
  const std::vector<uint64_t> &pairs = *memoryPass.pairs;
  std::vector<std::pair<Call *, size_t>> fetchers; // With the number of their blocks.
  size_t visits = 0;
  for (auto &[stage, calls] : stages) {
    for (Call &call : calls) {
      if (call.arguments.state != state || call.fetchesNextBlock || !canFetch(call.shape) ||
          visits >= 4 * pairs.size())
        continue;
      fetchers.emplace_back(&call, stage->blocks->size());
      visits += shareOf(call.shape) * pairs.size() >> call.shape.registerBits;
    }
  }
  size_t slots = 0;
  for (const auto &[call, blocks] : fetchers) {
    const size_t wanted = shareOf(call->shape) * ((pairs.size() + visits - 1) / visits);
    call->shape.fetches = std::min<size_t>(pairsPerFetchedRun, std::bit_ceil(wanted));
    call->shape.fetchesTable = withTable;
    call->upcomingPerBlock = pairs.size() / blocks >> call->shape.registerBits;
    slots += blocks * call->upcomingPerBlock * call->shape.fetches;
  }
  // With more slots than pairs, some are asked for twice.
  for (size_t slot = 0; const auto &[call, blocks] : fetchers) {
    const uint64_t bytes = call->shape.fetches * layout.pairBytes();
    call->firstUpcoming = upcoming.size();
    for (size_t visit = 0; visit < blocks * call->upcomingPerBlock; ++visit) {
      upcoming.push_back(pairs[slot * pairs.size() / std::max(slots, pairs.size())] & -bytes);
      slot += call->shape.fetches;
    }
  }
}

} // namespace qopt::statevector

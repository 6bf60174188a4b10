#include "core/Parallel.h"

#include "core/OpenMpGuard.h"
#include "core/Polling.h"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <exception>

namespace qopt {
namespace {

/// Never inlined: the compiler starts the OpenMP runtime on entry to a function that uses it.
[[gnu::noinline]] void runOnTeam(uint64_t count, unsigned team,
                                 const std::function<void(uint64_t)> &body, Chunking chunking) {
  omp_set_schedule(chunking == Chunking::Runs ? omp_sched_guided : omp_sched_dynamic, 1);
  std::exception_ptr failure;
  std::atomic<bool> hasFailed = false;
  const Polling::Function *const poll = Polling::current();
#pragma omp parallel for num_threads(team) schedule(runtime)
  for (uint64_t index = 0; index < count; ++index) {
    if (hasFailed.load(std::memory_order_relaxed))
      continue;
    try {
      const Polling polling(poll);
      body(index);
    } catch (...) {
      hasFailed = true;
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure)
    std::rethrow_exception(failure);
}

} // namespace

unsigned availableThreads() { return canUseOpenMp() ? omp_get_max_threads() : 1; }

void parallelFor(uint64_t count, unsigned threads, const std::function<void(uint64_t)> &body,
                 Chunking chunking) {
  const auto team = static_cast<unsigned>(std::min<uint64_t>(threads, count));
  if (team > 1 && canUseOpenMp()) {
    runOnTeam(count, team, body, chunking);
    return;
  }
  for (uint64_t index = 0; index < count; ++index)
    body(index);
}

} // namespace qopt

#include "core/Parallel.h"

#include "core/Polling.h"
#include "core/ThreadTeam.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdlib>
#include <exception>
#include <thread>

namespace qopt {
namespace {

unsigned countAvailableThreads() {
  // Job scripts limit every library of a process by this.
  if (const char *limit = std::getenv("OMP_NUM_THREADS"))
    if (const long count = std::strtol(limit, nullptr, 10); count > 0 && count <= CPU_SETSIZE)
      return count;
  if (cpu_set_t cores; sched_getaffinity(getpid(), sizeof cores, &cores) == 0)
    return CPU_COUNT(&cores);
  return std::max(std::thread::hardware_concurrency(), 1U);
}

/// The indices that a team has yet to take.
class SharedLoop {
public:
  SharedLoop(uint64_t count, unsigned team, const std::function<void(uint64_t)> &body,
             Chunking chunking)
      : count(count), shares(chunking == Chunking::Runs ? 2 * uint64_t{team} : count), body(body) {}

  void work() noexcept {
    try {
      const Polling polling(poll);
      for (uint64_t first = next; first < count && !hasFailed;) {
        // Runs shrink as the loop goes on, so that the threads end together.
        const uint64_t end = first + std::max<uint64_t>((count - first) / shares, 1);
        if (!next.compare_exchange_weak(first, end))
          continue;
        for (; first < end && !hasFailed; ++first)
          body(first);
      }
    } catch (...) {
      if (!hasFailed.exchange(true))
        failure = std::current_exception();
    }
  }

  void rethrowFailure() const {
    if (failure)
      std::rethrow_exception(failure);
  }

private:
  const uint64_t count;
  const uint64_t shares;
  const std::function<void(uint64_t)> &body;
  const Polling::Function *const poll = Polling::current();
  std::exception_ptr failure;
  std::atomic<bool> hasFailed = false;
  alignas(64) std::atomic<uint64_t> next = 0; ///< Often written, so in a cache line of its own.
};

} // namespace

unsigned availableThreads() {
  static const unsigned count = countAvailableThreads();
  return count;
}

void parallelFor(uint64_t count, unsigned threads, const std::function<void(uint64_t)> &body,
                 Chunking chunking) {
  const auto team = static_cast<unsigned>(std::min<uint64_t>(threads, count));
  if (team > 1) {
    SharedLoop loop(count, team, body, chunking);
    runOnTeam(team - 1, [&] { loop.work(); });
    loop.rethrowFailure();
    return;
  }
  for (uint64_t index = 0; index < count; ++index)
    body(index);
}

} // namespace qopt

#include "core/Parallel.h"

#include "core/Polling.h"

#include <omp.h>

#include <algorithm>
#include <exception>

namespace qopt {

unsigned availableThreads() { return omp_get_max_threads(); }

void parallelFor(uint64_t count, unsigned threads, const std::function<void(uint64_t)> &body,
                 Chunking chunking) {
  const auto team = static_cast<unsigned>(std::min<uint64_t>(threads, count));
  if (team <= 1) {
    for (uint64_t index = 0; index < count; ++index)
      body(index);
    return;
  }
  omp_set_schedule(chunking == Chunking::Runs ? omp_sched_guided : omp_sched_dynamic, 1);
  std::exception_ptr failure;
  const Polling::Function *const poll = Polling::current();
#pragma omp parallel for num_threads(team) schedule(runtime)
  for (uint64_t index = 0; index < count; ++index) {
    try {
      const Polling polling(poll);
      body(index);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure)
    std::rethrow_exception(failure);
}

} // namespace qopt

#include "runtime/MemoryWatch.h"

#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <utility>

namespace qopt {
namespace {

/// What qopt itself needs during a run: the kernels' compiler, threads and buffers.
constexpr int64_t overheadBytes = 48 << 20;
constexpr std::chrono::milliseconds sampleInterval(10);

/// Runs at the same time share a process, and so their limits.
std::atomic<int64_t> limitOfAllRuns = 0;

/// Without the pages of files, such as libraries. 0 where it cannot be measured.
int64_t residentBytes() {
#if __has_feature(address_sanitizer)
  return 0; // The sanitizer holds freed memory back.
#else
  int64_t mapped = 0;
  int64_t resident = 0;
  int64_t ofFiles = 0;
  std::ifstream("/proc/self/statm") >> mapped >> resident >> ofFiles;
  return (resident - ofFiles) * sysconf(_SC_PAGESIZE);
#endif
}

} // namespace

MemoryWatch::MemoryWatch(size_t given)
    : limit(std::min(given, size_t{1} << 50)), baseline(residentBytes()), latest(baseline),
      sampler([this](const std::stop_token &stop) { sampleUntil(stop); }) {
  limitOfAllRuns += static_cast<int64_t>(limit);
}

MemoryWatch::~MemoryWatch() { limitOfAllRuns -= static_cast<int64_t>(limit); }

void MemoryWatch::sampleUntil(const std::stop_token &stop) {
  std::unique_lock lock(mutex);
  while (!wake.wait_for(lock, stop, sampleInterval, [&] { return stop.stop_requested(); })) {
    measure();
    if (openHostCalls == 0)
      continue;
    isPaused = true;
    limitOfAllRuns -= static_cast<int64_t>(limit);
    wake.wait(lock, stop, [&] { return !isPaused; });
  }
}

void MemoryWatch::endHostCall() {
  const std::lock_guard lock(mutex);
  if (std::exchange(isPaused, false)) {
    limitOfAllRuns += static_cast<int64_t>(limit);
    measure();
    wake.notify_one();
  }
  --openHostCalls;
}

size_t MemoryWatch::excessAfterTrimming() {
  malloc_trim(0);
  const std::lock_guard lock(mutex);
  measure();
  return excess();
}

void MemoryWatch::measure() {
  const int64_t earlier = std::exchange(latest, residentBytes());
  if (openHostCalls > 0)
    baseline += latest - earlier;
  excessBytes = std::max<int64_t>(0, latest - baseline - limitOfAllRuns - overheadBytes);
}

} // namespace qopt

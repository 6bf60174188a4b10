#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <thread>

namespace qopt {

/// Measures how far the process's resident memory has grown since a run began. `Memory` counts
/// large arrays before they are made; this finds everything else, soon after.
class MemoryWatch {
public:
  /// While one of these lives, growth belongs to the host program and is not counted.
  class HostCall {
  public:
    explicit HostCall(MemoryWatch &watch) : watch(watch) { ++watch.openHostCalls; }
    HostCall(const HostCall &) = delete;
    ~HostCall() { watch.endHostCall(); }

  private:
    MemoryWatch &watch;
  };

  explicit MemoryWatch(size_t limit);
  MemoryWatch(const MemoryWatch &) = delete;
  ~MemoryWatch();

  /// The bytes by which the latest measurement passed the limit. Any thread may ask.
  size_t excess() const { return excessBytes.load(std::memory_order_relaxed); }
  /// Returns freed memory to the system, and measures again.
  size_t excessAfterTrimming();

private:
  void sampleUntil(const std::stop_token &stop);
  void endHostCall();
  void measure();

  const size_t limit;
  std::mutex mutex;
  int64_t baseline;
  int64_t latest;
  std::atomic<size_t> excessBytes = 0;
  std::atomic<unsigned> openHostCalls = 0;
  bool isPaused = false; ///< A run that waits for its host costs nothing, and shares no limit.
  std::condition_variable_any wake;
  std::jthread sampler;
};

} // namespace qopt

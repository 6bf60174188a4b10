#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <vector>

namespace qopt {

/// What this process can still use: the least of free memory and its container's and own limits.
size_t availableMemory();

/// Hands out large buffers within a limit. Freed buffers are kept for the next request of their
/// size, because touching fresh pages costs as much as several layers of simulation.
class Memory {
  struct Mapping;

public:
  /// Aligned to pages and not initialised. It must not outlive its `Memory`.
  class Buffer {
  public:
    std::byte *data() const;
    size_t size() const;
    explicit operator bool() const { return static_cast<bool>(mapping); }

  private:
    friend Memory;
    struct GiveBack {
      Memory *owner;
      void operator()(Mapping *mapping) const;
    };
    std::unique_ptr<Mapping, GiveBack> mapping{nullptr, {nullptr}};
  };

  explicit Memory(size_t limit);
  ~Memory();

  bool fits(double bytes) const { return bytes <= static_cast<double>(limit); }
  /// Throws, naming the size and `what` needs it, if that much would pass the limit on its own.
  void require(double bytes, const std::string &what, const std::string &help = {}) const;
  [[noreturn]] void refuse(double bytes, const std::string &what,
                           const std::string &help = {}) const;
  Buffer allocate(size_t bytes);

  /// Counts memory that is allocated elsewhere. Returns false, counting nothing, if it does not
  /// fit.
  bool charge(double bytes);
  void discharge(size_t bytes) { inUse -= bytes; }

  /// Throws the error for values that together have passed the limit.
  [[noreturn]] void refuseTotal() const;
  /// Frees spare buffers, or else something that can be computed again. False if there is neither.
  bool shrink();
  /// The most that `shrink` could free. Any thread may ask.
  size_t bufferBytes() const { return mapped; }
  size_t limitBytes() const { return limit; }

  /// Called while a request does not fit. It frees something that can be computed again, or
  /// returns false.
  std::function<bool()> reclaim;

private:
  size_t limit;
  size_t inUse = 0;
  std::atomic<size_t> mapped = 0;
  std::vector<std::unique_ptr<Mapping>> spare;
};

} // namespace qopt

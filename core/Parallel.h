#pragma once

#include <cstdint>
#include <functional>

namespace qopt {

/// The cores that this process may use.
unsigned availableThreads();

enum class Chunking : uint8_t {
  Runs,    ///< A thread takes neighbouring indices, for many calls of equal cost.
  OneByOne ///< For a few calls of unequal cost.
};

/// Calls `body(index)` for each index below `count`, on up to `threads` threads. An exception from
/// the body is thrown again in the caller.
void parallelFor(uint64_t count, unsigned threads, const std::function<void(uint64_t)> &body,
                 Chunking chunking = Chunking::Runs);

} // namespace qopt

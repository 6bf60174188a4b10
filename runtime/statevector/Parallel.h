#pragma once

#include <cstdint>
#include <functional>

namespace qopt::statevector {

/// Calls `body(index)` for each index below `count`, on up to `threads` threads. An exception from
/// the body is thrown again in the caller.
void parallelFor(uint64_t count, unsigned threads, const std::function<void(uint64_t)> &body);

} // namespace qopt::statevector

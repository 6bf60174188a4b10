#pragma once

#include "core/Parallel.h"
#include "core/Polling.h"
#include "simulators/statevector/Layout.h"

namespace qopt::statevector {

/// Cuts the indices of a state into equal runs. Their size is fixed, so that no sum depends on the
/// number of threads.
class Chunks {
public:
  Chunks(const Layout &layout, unsigned threads, uint64_t longest = 1 << 12)
      : size(std::min(layout.size(), longest)), count(layout.size() / size), threads(threads) {}

  /// Calls `body(chunk, first index, end index)` for each.
  template <typename Body>
  void forEach(Body body) const {
    parallelFor(count, threads, [&](uint64_t chunk) {
      Polling::poll();
      body(chunk, chunk * size, (chunk + 1) * size);
    });
  }

  /// The sum of `term(index)` over each chunk.
  template <typename Term>
  std::vector<double> sums(Term term) const {
    std::vector<double> result(count);
    forEach([&](uint64_t chunk, uint64_t first, uint64_t end) {
      double sum = 0;
      for (uint64_t index = first; index < end; ++index)
        sum += term(index);
      result[chunk] = sum;
    });
    return result;
  }

  const uint64_t size;
  const uint64_t count;

private:
  unsigned threads;
};

} // namespace qopt::statevector

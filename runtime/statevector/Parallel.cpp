#include "runtime/statevector/Parallel.h"

#include <algorithm>
#include <exception>

namespace qopt::statevector {

void parallelFor(uint64_t count, unsigned threads, const std::function<void(uint64_t)> &body) {
  const auto team = static_cast<unsigned>(std::min<uint64_t>(threads, count));
  if (team <= 1) {
    for (uint64_t index = 0; index < count; ++index)
      body(index);
    return;
  }
  std::exception_ptr failure;
#pragma omp parallel for num_threads(team) schedule(guided)
  for (uint64_t index = 0; index < count; ++index) {
    try {
      body(index);
    } catch (...) {
#pragma omp critical
      failure = std::current_exception();
    }
  }
  if (failure)
    std::rethrow_exception(failure);
}

} // namespace qopt::statevector

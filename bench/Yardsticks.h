#pragma once

#include "core/Stopwatch.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace qopt::bench {

/// Other load only ever adds to a time.
template <typename Work>
double leastSeconds(int tries, Work work) {
  double least = HUGE_VAL;
  for (int each = 0; each < tries; ++each) {
    const Stopwatch stopwatch;
    work();
    least = std::min(least, stopwatch.seconds());
  }
  return least;
}

/// For one double, at the peak of all these threads with the processor's widest vectors.
inline double secondsPerMultiplyAdd(int threads) {
#ifdef __AVX512F__
  constexpr size_t lanes = 8;
#else
  constexpr size_t lanes = 4;
#endif
  using Vector = double __attribute__((vector_size(lanes * sizeof(double))));
  // Enough independent chains to hide the latency, and few enough for 16 registers.
  constexpr size_t chains = 12;
  constexpr size_t rounds = 1 << 20;
  const double seconds = leastSeconds(21, [&] {
#pragma omp parallel num_threads(threads)
    {
      volatile double opaque = 0.5;
      const Vector half = Vector{} + opaque;
      std::array<Vector, chains> sums;
      for (Vector &sum : sums)
        sum = Vector{} + opaque;
      for (size_t round = 0; round < rounds; ++round)
#pragma GCC unroll 12
        for (Vector &sum : sums)
          sum = sum * half + half;
      for (const Vector &sum : sums)
        for (size_t lane = 0; lane < lanes; ++lane)
          opaque = sum[lane];
    }
  });
  return seconds / static_cast<double>(threads * rounds * chains * lanes);
}

} // namespace qopt::bench

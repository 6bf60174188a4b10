#include "simulators/statevector/Sampling.h"

#include "simulators/statevector/Chunks.h"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

namespace qopt::statevector {
namespace {

template <typename Real>
double sumOfSquares(std::span<const std::byte> bytes) {
  const auto *numbers = reinterpret_cast<const Real *>(bytes.data());
  const size_t count = bytes.size() / sizeof(Real);
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
  for (size_t at = 0; at < count; ++at)
    sum += double{numbers[at]} * numbers[at];
  return sum;
}

/// For a range of indices that holds whole pairs.
double probabilityOfPairs(const Amplitudes &state, uint64_t first, uint64_t end) {
  const size_t each = state.layout.amplitudeBytes();
  const std::span bytes(state.data() + first * each, (end - first) * each);
  const bool isDouble = state.layout.precision == Precision::Double;
  return state.scale * state.scale *
         (isDouble ? sumOfSquares<double>(bytes) : sumOfSquares<float>(bytes));
}

} // namespace

Samples sampleFrom(const Amplitudes &state, size_t shots, RandomStream &random, unsigned threads) {
  const Layout &layout = state.layout;
  // Short chunks, since each that a shot falls in is read again.
  const Chunks chunks(layout, threads, std::max<uint64_t>(256, layout.size() >> 16));
  std::vector<double> ends(chunks.count);
  chunks.forEach([&](uint64_t chunk, uint64_t first, uint64_t end) {
    ends[chunk] = probabilityOfPairs(state, first, end);
  });
  std::partial_sum(ends.begin(), ends.end(), ends.begin());

  std::vector<double> rankEnds = layout.fromAllRanks(std::vector{ends.back()});
  std::partial_sum(rankEnds.begin(), rankEnds.end(), rankEnds.begin());
  const size_t ownRank = layout.shard.cluster ? layout.shard.cluster->rank : 0;

  // Each shot is a point in (0, total], so that it never falls on a state of probability 0. Every
  // rank draws all points, and looks up those that fall in its share.
  struct Hit {
    size_t shot;
    uint64_t basis;
  };
  Samples samples(layout.qubits, shots);
  std::vector<Hit> hits;
  std::vector<std::vector<std::pair<size_t, double>>> points(chunks.count);
  for (size_t shot = 0; shot < shots; ++shot) {
    Polling::poll();
    double point = (1 - random.uniform()) * rankEnds.back();
    for (const uint64_t symmetry : layout.symmetries)
      samples.row(shot)[0] ^= random.bits() & 1 ? symmetry : 0;
    if (std::cmp_not_equal(std::ranges::lower_bound(rankEnds, point) - rankEnds.begin(), ownRank))
      continue;
    point = std::min(point - (ownRank == 0 ? 0 : rankEnds[ownRank - 1]), ends.back());
    const size_t chunk = std::ranges::lower_bound(ends, point) - ends.begin();
    points[chunk].emplace_back(hits.size(), point - (chunk == 0 ? 0 : ends[chunk - 1]));
    hits.push_back({shot, 0});
  }

  chunks.forEach([&](uint64_t chunk, uint64_t first, uint64_t end) {
    if (points[chunk].empty())
      return;
    const double last = std::ranges::max(points[chunk] | std::views::values);
    std::vector<double> cumulative;
    cumulative.reserve(chunks.size);
    double sum = 0;
    for (uint64_t index = first; index < end && (sum < last || sum == 0); ++index)
      cumulative.push_back(sum += state.probability(index));
    for (const auto &[hit, point] : points[chunk]) {
      const auto found = std::ranges::lower_bound(cumulative, std::min(point, sum));
      hits[hit].basis = layout.basisAt(first + (found - cumulative.begin()));
    }
  });
  for (const auto [shot, basis] : layout.fromAllRanks(std::move(hits)))
    samples.row(shot)[0] ^= basis;
  return samples;
}

} // namespace qopt::statevector

#include "simulators/statevector/Starts.h"

#include "simulators/statevector/Chunks.h"

#include <cmath>
#include <cstring>
#include <numeric>
#include <utility>

namespace qopt::statevector {
namespace {

/// The equal superposition of the basis states that `has` accepts. `mayHave` is asked first, about
/// a range of indices.
template <typename MayHave, typename Has>
void writeUniform(Amplitudes &state, MayHave mayHave, Has has, unsigned threads) {
  const Layout &layout = state.layout;
  const Chunks chunks(layout, threads);
  std::vector<uint64_t> basisInChunk(chunks.size);
  for (uint64_t at = 0; at < chunks.size; ++at)
    basisInChunk[at] = layout.basisAt(at) ^ layout.basisAt(0);
  std::vector<uint64_t> counts(chunks.count);
  chunks.forEach([&](uint64_t chunk, uint64_t first, uint64_t end) {
    if (!mayHave(first, end)) {
      std::memset(state.data() + first * layout.amplitudeBytes(), 0,
                  chunks.size * layout.amplitudeBytes());
      return;
    }
    const uint64_t firstBasis = layout.basisAt(first);
    for (uint64_t index = first; index < end; ++index) {
      const bool isPresent = has(firstBasis ^ basisInChunk[index - first]);
      state.store(index, isPresent);
      if (isPresent)
        ++counts[chunk];
    }
  });
  counts = layout.fromAllRanks(std::vector{std::reduce(counts.begin(), counts.end())});
  state.scale = 1 / std::sqrt(std::reduce(counts.begin(), counts.end()));
}

} // namespace

uint64_t basisOf(const Start &start, const CircuitArguments &arguments) {
  uint64_t basis = 0;
  for (unsigned qubit = 0; const double bit : *start.bits.in(arguments))
    basis |= uint64_t{bit != 0} << qubit++;
  return basis;
}

void writeBasisState(Amplitudes &state, uint64_t basis, unsigned threads) {
  const Layout &layout = state.layout;
  const uint64_t wanted = layout.flipsOf(basis ^ layout.basisAt(0));
  writeUniform(
      state, [&](uint64_t first, uint64_t end) { return first <= wanted && wanted < end; },
      [&](uint64_t each) { return each == basis; }, threads);
}

void writeDickeState(Amplitudes &state, uint32_t weight, unsigned threads) {
  writeUniform(
      state, [](uint64_t, uint64_t) { return true; },
      [&](uint64_t each) { return std::cmp_equal(std::popcount(each), weight); }, threads);
}

} // namespace qopt::statevector

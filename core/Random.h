#pragma once

#include <array>
#include <cstdint>

namespace qopt {

/// One of the independent streams of a seed. Streams are counter-based (Philox), so opening one
/// costs nothing and what it gives does not depend on any other.
class RandomStream {
public:
  RandomStream(uint64_t seed, uint64_t stream) : key{seed, stream} {}

  uint64_t bits();
  /// In [0, 1).
  double uniform();
  /// In [0, bound), without bias.
  uint64_t below(uint64_t bound);
  double normal();

private:
  std::array<uint64_t, 2> key;
  std::array<uint64_t, 4> block{};
  uint64_t drawn = 0;
};

} // namespace qopt

#pragma once

#include <cstdint>

namespace qopt {

/// Wang Yi's wyrand. A Philox draw would take longer than the rest of a Metropolis step.
class QuickRandom {
public:
  explicit QuickRandom(uint64_t seed) : state(seed) {}

  uint64_t bits() {
    state += 0xA0761D6478BD642F;
    const auto product = static_cast<unsigned __int128>(state) * (state ^ 0xE7037ED1A0B428DB);
    return static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
  }
  /// In [0, bound).
  uint32_t below(uint32_t bound) { return (bits() >> 32) * bound >> 32; }
  /// In [0, 1).
  double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

private:
  uint64_t state;
};

} // namespace qopt

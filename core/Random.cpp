#include "core/Random.h"

#include <cmath>
#include <numbers>

namespace qopt {
namespace {

/// Philox4x64-10, of Salmon, Moraes, Dror and Shaw (2011).
std::array<uint64_t, 4> philox(std::array<uint64_t, 4> counter, std::array<uint64_t, 2> key) {
  for (int round = 0; round < 10; ++round) {
    const __uint128_t first = __uint128_t{0xD2E7470EE14C6C93} * counter[0];
    const __uint128_t second = __uint128_t{0xCA5A826395121157} * counter[2];
    counter = {
        static_cast<uint64_t>(second >> 64) ^ counter[1] ^ key[0], static_cast<uint64_t>(second),
        static_cast<uint64_t>(first >> 64) ^ counter[3] ^ key[1], static_cast<uint64_t>(first)};
    key[0] += 0x9E3779B97F4A7C15;
    key[1] += 0xBB67AE8584CAA73B;
  }
  return counter;
}

} // namespace

uint64_t RandomStream::bits() {
  if (drawn % block.size() == 0)
    block = philox({drawn, 0, 0, 0}, key);
  return block[drawn++ % block.size()];
}

double RandomStream::uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }

uint64_t RandomStream::below(uint64_t bound) {
  const uint64_t uneven = -bound % bound;
  uint64_t value = bits();
  while (value < uneven)
    value = bits();
  return value % bound;
}

double RandomStream::normal() {
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

} // namespace qopt

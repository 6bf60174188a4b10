#include "core/Random.h"

#include <Random123/philox.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace qopt {

uint64_t RandomStream::bits() {
  if (drawn % block.size() == 0)
    std::ranges::copy(r123::Philox4x64()({{drawn, 0, 0, 0}}, {{key[0], key[1]}}), block.begin());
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

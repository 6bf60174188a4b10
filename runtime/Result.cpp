#include "runtime/Result.h"

namespace qopt {

void History::add(Datum value) {
  constexpr size_t mostValues = 10'000;
  const bool lastWasOffStride = count > 0 && (count - 1) % stride != 0;
  if (lastWasOffStride)
    kept.pop_back();
  if (kept.size() == mostValues) {
    for (size_t index = 1; index < mostValues / 2; ++index)
      kept[index] = std::move(kept[2 * index]);
    kept.resize(mostValues / 2);
    stride *= 2;
  }
  kept.push_back(std::move(value));
  ++count;
}

} // namespace qopt

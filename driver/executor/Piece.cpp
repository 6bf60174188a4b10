#include "driver/executor/Piece.h"

#include <algorithm>

namespace qopt {

uint64_t totalOf(const Counts &counts) {
  uint64_t total = 0;
  for (const auto &[key, count] : counts)
    total += count;
  return total;
}

Counts Piece::countsIn(const JsonValue &object) const {
  // The program gets one row for each count, so a wild number would fill the memory.
  constexpr int64_t mostExtra = 1'000'000;
  const int64_t most = static_cast<int64_t>(sent) + mostExtra;
  Counts counts;
  int64_t total = 0;
  for (const auto &[key, count] : object.members()) {
    if (key.size() != bits || key.find_first_not_of("01") != std::string::npos)
      count.fail("the key is not a string of " + countOf(bits, "bit"));
    total += static_cast<int64_t>(counts.emplace_back(key, count.integer(0, most)).second);
    if (total > most)
      object.fail("these are far more counts than the " + countOf(sent, "shot") + " that went out");
  }
  std::ranges::sort(counts);
  return counts;
}

} // namespace qopt

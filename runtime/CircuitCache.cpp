#include "runtime/CircuitCache.h"

#include <algorithm>

namespace qopt {

std::shared_ptr<CircuitPlan> CircuitCache::planFor(const Circuit &recorded) {
  constexpr size_t mostEntries = 256;
  const size_t hash = recorded.hash();
  const auto found = std::ranges::find_if(entries, [&](const Entry &entry) {
    return entry.hash == hash && entry.recorded == recorded;
  });
  if (found != entries.end()) {
    entries.splice(entries.begin(), entries, found);
    return found->plan;
  }
  entries.push_front({hash, recorded, simulator.plan(compiler.compileCircuit(recorded))});
  ++compiledCount;
  if (entries.size() > mostEntries)
    entries.pop_back();
  return entries.front().plan;
}

} // namespace qopt

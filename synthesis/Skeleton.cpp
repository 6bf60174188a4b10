#include "synthesis/Skeleton.h"

#include "core/Polling.h"

#include <algorithm>
#include <map>
#include <set>

namespace qopt::synthesis {

std::optional<std::vector<Support>> skeletonOf(uint32_t qubits, std::span<const Support> terms,
                                               size_t mostNeighbours) {
  // In a wider term, only qubits that follow each other are candidates for a pair.
  constexpr size_t widestClique = 8;
  const std::set<Support> supports(terms.begin(), terms.end());
  std::map<Support, std::vector<const Support *>> supportsWith;
  for (const Support &support : supports) {
    Polling::poll();
    for (size_t second = 1; second < support.size(); ++second)
      for (size_t first = support.size() > widestClique ? second - 1 : 0; first < second; ++first)
        supportsWith[{support[first], support[second]}].push_back(&support);
  }
  std::vector<std::pair<std::tuple<bool, ptrdiff_t, uint32_t>, const Support *>> candidates;
  for (const auto &[pair, holders] : supportsWith)
    candidates.push_back(
        {{!supports.contains(pair), -std::ssize(holders), pair[1] - pair[0]}, &pair});
  std::ranges::stable_sort(candidates, {}, [](const auto &entry) { return entry.first; });

  std::vector<Factors> neighbours(qubits);
  const auto isJoinedWithin = [&](const Support &pair, const Support &support) {
    Factors reached{pair[0]};
    for (size_t next = 0; next < reached.size(); ++next)
      for (const uint32_t other : neighbours[reached[next]])
        if (std::ranges::binary_search(support, other) && std::ranges::count(reached, other) == 0)
          reached.push_back(other);
    return std::ranges::count(reached, pair[1]) > 0;
  };
  std::vector<Support> pairs;
  for (const auto &entry : candidates) {
    Polling::poll();
    const Support &pair = *entry.second;
    if (std::ranges::any_of(supportsWith[pair],
                            [&](const Support *support) { return isJoinedWithin(pair, *support); }))
      continue;
    pairs.push_back(pair);
    for (const size_t end : {0, 1}) {
      neighbours[pair[end]].push_back(pair[1 - end]);
      if (neighbours[pair[end]].size() > mostNeighbours)
        return std::nullopt;
    }
  }
  return pairs;
}

} // namespace qopt::synthesis

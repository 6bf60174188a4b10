#include "solvers/heuristics/SpinTerms.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>

namespace qopt::heuristics {
namespace {

/// Gives each spin an empty list with room after it.
template <typename Item>
void makeRoom(std::vector<Item> &items, std::vector<SpinTerms::Spin> &spins,
              SpinTerms::List<Item> SpinTerms::Spin::*list, const std::vector<size_t> &counts) {
  size_t total = 0;
  for (const size_t count : counts)
    total += count;
  items.resize(total);
  Item *next = items.data();
  for (size_t spin = 0; spin < spins.size(); next += counts[spin++])
    (spins[spin].*list).items = next;
}

} // namespace

SpinTerms::SpinTerms(const Hamiltonian &cost) : spins(cost.size) {
  const std::span<const PauliString> strings = cost.strings->strings();
  std::vector<size_t> pairCounts(size()), shortCounts(size()), longCounts(size());
  std::vector<double> magnitudes(size());
  double largest = 0;
  for (size_t term = 0; term < strings.size(); ++term) {
    const size_t degree = strings[term].size();
    for (const uint32_t factor : strings[term]) {
      const uint32_t spin = qubitOf(factor);
      largest = std::max(largest, magnitudes[spin] += std::abs(cost.coefficients[term]));
      (degree == 2 ? pairCounts : degree <= 4 ? shortCounts : longCounts)[spin] += degree > 1;
    }
    sweepWork += degree * (degree - 1);
  }
  sweepWork = 20 + 10 * uint64_t{size()} + sweepWork / 2;
  makeRoom(pairs, spins, &Spin::pairs, pairCounts);
  makeRoom(shorts, spins, &Spin::shorts, shortCounts);
  makeRoom(longs, spins, &Spin::longs, longCounts);

  const int exponent = largest > 0 ? 28 - std::ilogb(largest) : 0;
  for (size_t term = 0; term < strings.size(); ++term) {
    Polling::pollAt(term);
    const auto weight =
        static_cast<int32_t>(std::lround(std::ldexp(cost.coefficients[term], exponent)));
    if (weight == 0)
      continue;
    const auto magnitude = static_cast<float>(std::abs(weight));
    smallestWeight = std::min(smallestWeight, magnitude);
    hasLinear |= strings[term].size() == 1;
    for (const uint32_t factor : strings[term]) {
      Spin &own = spins[qubitOf(factor)];
      own.total += weight;
      own.norm += magnitude * magnitude;
      Factors others;
      for (const uint32_t other : strings[term])
        if (other != factor)
          others.push_back(qubitOf(other));
      if (others.empty())
        own.linear = weight;
      else if (others.size() == 1)
        own.pairs.append({weight, others[0]});
      else if (others.size() <= 3)
        own.shorts.append(
            {weight, {others[0], others[1], others.size() == 3 ? others[2] : size()}});
      else
        own.longs.append({weight, {others.begin(), others.end()}});
    }
  }
  for (Spin &spin : spins)
    spin.norm = std::sqrt(spin.norm);
}

double SpinTerms::bytes(const Landscape &landscape) {
  double sum = (sizeof(Spin) + 32.0) * landscape.size();
  for (const PauliString &string : landscape.hamiltonian().strings->strings()) {
    const size_t degree = string.size();
    sum += static_cast<double>(degree * (degree <= 2   ? sizeof(Pair)
                                         : degree <= 4 ? sizeof(Short)
                                                       : sizeof(Long) + 4 * degree));
  }
  return sum;
}

} // namespace qopt::heuristics

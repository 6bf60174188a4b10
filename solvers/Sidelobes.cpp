#include "solvers/Sidelobes.h"

#include "core/Vectorised.h"

#include <algorithm>

namespace qopt {
namespace {

using Spins = std::vector<int32_t>;

void record(SidelobeSearch &search, std::span<const int32_t> spins, int64_t energy) {
  if (energy >= search.energy)
    return;
  search.bits.resize(spins.size());
  std::ranges::transform(spins, search.bits.begin(), [](int32_t spin) { return spin < 0; });
  search.energy = energy;
  search.workToBest = search.work;
}

/// `after` and `before` hold the spins at each distance from the one that flips.
QOPT_VECTORISED int64_t energyAfterFlip(const int32_t *correlations, const int32_t *after,
                                        const int32_t *before, size_t length) {
  int64_t energy = 0;
  for (size_t distance = 1; distance < length; ++distance) {
    const int32_t changed =
        correlations[distance] - 2 * after[0] * (after[distance] + before[distance]);
    energy += int64_t{changed} * changed;
  }
  return energy;
}

class Memetic {
public:
  Memetic(uint32_t length, RandomStream &random) : length(length), random(random) {}

  void addMember() {
    Spins spins(length);
    for (int32_t &spin : spins)
      spin = random.below(2) == 0 ? 1 : -1;
    members.push_back({start(spins), spins});
  }

  void breed() {
    // Most children mix two parents, and the rest start from a single member.
    constexpr double crossover = 0.9;
    Spins child = anyMember().spins;
    if (random.uniform() < crossover) {
      const std::array parents{&contender(), &contender()};
      for (uint32_t place = 0; place < length; ++place)
        child[place] = parents[random.below(2)]->spins[place];
    }
    for (int32_t &spin : child)
      spin *= random.below(length) == 0 ? -1 : 1;
    if (Member grown = tabuSearch(child); std::ranges::count(members, grown) == 0)
      anyMember() = std::move(grown);
  }

  SidelobeSearch search;

private:
  struct Member {
    int64_t energy;
    Spins spins;

    bool operator==(const Member &) const = default;
  };

  Member &anyMember() { return members[random.below(members.size())]; }
  const Member &contender() {
    const Member &first = anyMember();
    const Member &second = anyMember();
    return second.energy < first.energy ? second : first;
  }

  int64_t start(const Spins &spins) {
    // Zeros follow both copies, so that no distance needs a test.
    forwards.assign(spins.begin(), spins.end());
    backwards.assign(spins.rbegin(), spins.rend());
    forwards.resize(size_t{2} * length);
    backwards.resize(size_t{2} * length);
    correlations.assign(length, 0);
    int64_t energy = 0;
    for (uint32_t distance = 1; distance < length; ++distance) {
      for (uint32_t place = 0; place + distance < length; ++place)
        correlations[distance] += spins[place] * spins[place + distance];
      energy += int64_t{correlations[distance]} * correlations[distance];
    }
    ++search.work;
    record(search, spins, energy);
    return energy;
  }

  void flip(uint32_t place) {
    int32_t *after = &forwards[place];
    int32_t *before = &backwards[length - 1 - place];
    for (uint32_t distance = 1; distance < length; ++distance)
      correlations[distance] -= 2 * after[0] * (after[distance] + before[distance]);
    before[0] = after[0] *= -1;
  }

  Member tabuSearch(const Spins &spins) {
    Member best{start(spins), spins};
    const uint64_t steps = length / 2 + random.below(length);
    std::vector<uint64_t> until(length);
    for (uint64_t step = 1; step <= steps; ++step) {
      int64_t lowest = INT64_MAX;
      uint32_t chosen = 0;
      uint64_t ties = 0;
      for (uint32_t place = 0; place < length; ++place) {
        const int64_t energy = energyAfterFlip(correlations.data(), &forwards[place],
                                               &backwards[length - 1 - place], length);
        if (energy > lowest || (until[place] >= step && energy >= best.energy))
          continue;
        ties = energy < lowest ? 1 : ties + 1;
        if (ties == 1 || random.below(ties) == 0)
          chosen = place;
        lowest = energy;
      }
      search.work += length;
      if (ties == 0)
        continue;
      flip(chosen);
      until[chosen] = step + steps / 10 + random.below(std::max<uint64_t>(steps / 50, 1));
      if (lowest < best.energy) {
        best = {lowest, {forwards.begin(), forwards.begin() + length}};
        record(search, best.spins, lowest);
      }
    }
    return best;
  }

  uint32_t length;
  RandomStream &random;
  std::vector<Member> members;
  Spins forwards;
  Spins backwards;
  std::vector<int32_t> correlations; ///< By distance.
};

class Tree {
public:
  Tree(uint32_t length, const SearchContext &context)
      : length(length), context(context), spins(length), decided(length), open(length) {
    for (uint32_t distance = 1; distance < length; ++distance)
      open[distance] = static_cast<int32_t>(length - distance);
  }

  void descend(uint32_t depth) {
    if (++search.work % 4096 == 0 && !search.bits.empty())
      isStopped = context.isDue();
    const int64_t least = bound();
    if (least >= search.energy || isStopped)
      return;
    if (depth == length)
      return record(search, spins, least);
    const uint32_t place = depth % 2 == 0 ? depth / 2 : length - 1 - depth / 2;
    // The two spin-flip symmetries fix the first two spins.
    for (const int32_t spin : {1, -1}) {
      if (spin < 0 && place < 2)
        break;
      count(place, spin, 1);
      spins[place] = spin;
      descend(depth + 1);
      spins[place] = 0;
      count(place, spin, -1);
    }
  }

  SidelobeSearch search;

private:
  void count(uint32_t place, int32_t spin, int32_t times) {
    for (uint32_t other = 0; other < length; ++other) {
      const uint32_t distance = other < place ? place - other : other - place;
      decided[distance] += times * spin * spins[other];
      open[distance] -= times * spins[other] * spins[other];
    }
  }

  int64_t bound() const {
    int64_t energy = 0;
    for (uint32_t distance = 1; distance < length; ++distance) {
      const int64_t least = std::max(static_cast<int32_t>((length - distance) % 2),
                                     std::abs(decided[distance]) - open[distance]);
      energy += least * least;
    }
    return energy;
  }

  uint32_t length;
  const SearchContext &context;
  Spins spins; ///< 0 while undecided.
  /// By distance: the sum of the products that are known, and the number of the others.
  std::vector<int32_t> decided;
  std::vector<int32_t> open;
  bool isStopped = false;
};

} // namespace

SidelobeSearch memeticSidelobes(uint32_t length, int64_t target, uint64_t budget,
                                SearchContext context) {
  // A larger population is more varied, but spends more of the budget before any breeding.
  constexpr uint64_t population = 100;
  Memetic memetic(length, context.random);
  const SidelobeSearch &search = memetic.search;
  memetic.addMember();
  while (search.energy > target && search.work < budget && !context.isDue())
    search.work < population ? memetic.addMember() : memetic.breed();
  return search;
}

SidelobeSearch branchAndBoundSidelobes(uint32_t length, const SearchContext &context) {
  Tree tree(length, context);
  tree.descend(0);
  return tree.search;
}

} // namespace qopt

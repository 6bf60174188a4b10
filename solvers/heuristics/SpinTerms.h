#pragma once

#include "solvers/Landscape.h"
#include "solvers/heuristics/Lanes.h"

namespace qopt::heuristics {

/// The terms of each spin, laid out for sweeps over lanes. Weights are scaled by a power of two and
/// rounded, so that no field passes 2^29. Energies that are summed from them never drift.
struct SpinTerms {
  /// Its iterators are pointers, since Clang 19 fails to emit a constructor that only vectorised
  /// functions call.
  template <typename Item>
  struct List {
    const Item *begin() const { return items; }
    const Item *end() const { return items + count; }
    void append(Item item) { items[count++] = std::move(item); }

    Item *items = nullptr;
    size_t count = 0;
  };
  struct Pair {
    int32_t weight;
    uint32_t other;
  };
  /// Of degree 3 or 4. A missing factor is the spin `size()`, which is always +1.
  struct Short {
    int32_t weight;
    std::array<uint32_t, 3> others;
  };
  struct Long {
    int32_t weight;
    std::vector<uint32_t> others;
  };
  struct Spin {
    int32_t linear = 0;
    int32_t total = 0; ///< Of all its weights.
    float norm = 0;    ///< Euclidean, of all its weights.
    List<Pair> pairs;
    List<Short> shorts;
    List<Long> longs;
  };

  explicit SpinTerms(const Hamiltonian &cost);
  SpinTerms(const SpinTerms &) = delete;
  /// With what their construction takes.
  static double bytes(const Landscape &landscape);

  uint32_t size() const { return spins.size(); }

  /// The derivative of the terms of degree 2 and more, where the spins have real values.
  [[gnu::always_inline]] void gradient(uint32_t spin, const LaneFloats *values,
                                       LaneFloats &sum) const {
    const Spin &own = spins[spin];
    const Pair *pair = own.pairs.items;
    // Two sums hide the latency of an addition.
    LaneFloats second = sum = 0;
    size_t index = own.pairs.count % 2;
    if (index == 1)
      sum = static_cast<float>(pair[0].weight) * values[pair[0].other];
    for (; index < own.pairs.count; index += 2) {
      sum += static_cast<float>(pair[index].weight) * values[pair[index].other];
      second += static_cast<float>(pair[index + 1].weight) * values[pair[index + 1].other];
    }
    sum += second;
    for (const auto &[weight, others] : own.shorts)
      sum += static_cast<float>(weight) * values[others[0]] * values[others[1]] * values[others[2]];
    for (const auto &[weight, others] : own.longs) {
      LaneFloats product = static_cast<float>(weight);
      for (size_t place = 0; place < others.size(); ++place)
        product *= values[others[place]];
      sum += product;
    }
  }

  std::vector<Spin> spins;
  std::vector<Pair> pairs;
  std::vector<Short> shorts;
  std::vector<Long> longs;
  bool hasLinear = false;
  float smallestWeight = 0x1p29; ///< In magnitude, and not 0.
  uint64_t sweepWork = 0;
};

} // namespace qopt::heuristics

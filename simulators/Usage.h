#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace qopt {

/// How far a matrix product state can be trusted.
struct MpsQuality {
  /// Beyond this, a result gets a warning.
  static constexpr double mostTrusted = 0.01;

  void note(size_t bond, double lostShare) {
    bondDimension = std::max(bondDimension, bond);
    discardedWeight += (1 - discardedWeight) * lostShare;
  }

  size_t bondDimension = 1;
  double discardedWeight = 0; ///< 1 less the product of the shares that the cuts kept.
};

/// What the simulators of a run have done.
struct Usage {
  /// While it lives, simulations are put down to the simulator that asked for them.
  class Within {
  public:
    Within(Usage &usage, std::string_view name)
        : usage(usage), outer(std::exchange(usage.owner, name)) {}
    Within(const Within &) = delete;
    ~Within() { usage.owner = outer; }

  private:
    Usage &usage;
    std::string_view outer;
  };

  void note(std::string_view name) {
    name = owner.empty() ? name : owner;
    ++simulations;
    if (!simulators.empty() && simulators.back() == name)
      return;
    std::erase(simulators, name);
    simulators.emplace_back(name);
  }

  void note(MpsQuality quality) {
    const MpsQuality known = mps.value_or(quality);
    mps = {std::max(known.bondDimension, quality.bondDimension),
           std::max(known.discardedWeight, quality.discardedWeight)};
  }

  uint64_t simulations = 0;
  uint64_t exchanges = 0;              ///< All-to-all, of a state that is spread over ranks.
  std::vector<std::string> simulators; ///< The one that was used last comes last.
  std::optional<MpsQuality> mps;       ///< The worst of any state.
  std::string_view owner;
};

} // namespace qopt

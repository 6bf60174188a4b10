#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <vector>

namespace qopt::synthesis {

enum class Goal : uint8_t { Gates, Depth, Fidelity };

inline constexpr std::array<std::string_view, 3> goalNames{"gates", "depth", "fidelity"};

struct Options {
  Goal goal = Goal::Gates;
  double effort = 1;    ///< Scales each search's budget of work.
  std::string strategy; ///< Empty to let them compete.
  unsigned threads = 1;
  std::vector<std::string> extraStrategies; ///< Those of plugins, which then compete too.

  bool operator==(const Options &) const = default;
};

} // namespace qopt::synthesis

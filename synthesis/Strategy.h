#pragma once

#include "synthesis/Network.h"
#include "synthesis/Options.h"

#include <functional>
#include <optional>

namespace qopt::synthesis {

/// A way to find a parity network. A new one is a file in strategies/, a declaration in
/// Strategies.h and a row in Registry.cpp, or else a plugin.
struct Strategy {
  struct Setting {
    const ParityProblem &problem;
    const Placement &placement;
    bool isFree = false;  ///< The network may start from another placement than this.
    bool hasRzz = false;  ///< The device runs a ZZ rotation as one gate.
    bool isFirst = false; ///< Among the placements that are tried.
    Goal goal = Goal::Gates;
  };

  /// It gets the budget of work in proportion to its weight, and may give up.
  struct Search {
    double weight = 0;
    std::function<std::optional<Network>(uint64_t work, RandomStream &random)> run;
  };

  std::string name;
  /// None if it does not apply. What the setting refers to outlives them.
  std::function<std::vector<Search>(const Setting &)> searches;
  bool competesByDefault = true;
  bool isOnLine = false; ///< It gets quadratic terms on a line, which is then laid on the device.
  bool isPlugin = false; ///< So its networks are checked before they are trusted.
};

/// The built-in ones, in the order in which they win ties, and then those of plugins.
std::vector<const Strategy *> allStrategies();

/// What a plugin gives: the CNOTs for these terms from this placement, or nothing to pass.
using PlainStrategy =
    std::function<std::optional<Network>(const ParityProblem &, const Placement &)>;

/// For the whole process. It takes part where `Options` name it.
void registerStrategy(std::string name, PlainStrategy strategy);

} // namespace qopt::synthesis

#pragma once

#include "runtime/tuning/Optimisers.h"

namespace qopt {

/// A search without gradients. It returns where it ended.
using Search = std::function<std::vector<double>(const Objective &)>;

/// Runs a search that cannot be polled on another thread, and its objective on this one. In between
/// it calls `poll`, which may throw. The search must own all that it uses.
std::vector<double> searchInBackground(Search search, const Objective &objective,
                                       const std::function<void()> &poll);

} // namespace qopt

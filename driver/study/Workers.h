#pragma once

#include "simulators/cluster/Cluster.h"

#include <atomic>
#include <functional>
#include <optional>
#include <string>

namespace qopt::studies {

/// Threads that share tasks out, on one machine or on each rank of a cluster. All ranks must make
/// the same calls.
struct Workers {
  /// Gives the result as one line, or nothing if it was interrupted. It is called on some rank.
  using Perform = std::function<std::optional<std::string>(size_t task, unsigned worker)>;
  /// It is called on every rank, on the caller's thread, as soon as a result is known.
  using Receive = std::function<void(size_t task, const std::string &result)>;

  /// Hands out the tasks in their order to whichever worker is free.
  void run(std::span<const size_t> tasks, const Perform &perform, const Receive &receive) const;
  /// Calls it on the first rank alone. All ranks get its text, or throw its `Error`.
  std::string onFirstRank(const std::function<std::string()> &work) const;
  bool isFirstRank() const { return !cluster || cluster->rank == 0; }

  unsigned threads = 1; ///< On this rank.
  Cluster *cluster = nullptr;
  const std::atomic<bool> *interrupt = nullptr; ///< The user's.
  /// What tasks heed. It is set on every rank after an interrupt on any, and after a fault.
  std::atomic<bool> *stop = nullptr;
};

} // namespace qopt::studies

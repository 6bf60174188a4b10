#pragma once

#include "simulators/cluster/Cluster.h"

#include <memory>
#include <optional>

namespace qopt {

/// The ranks of an MPI job. MPI is loaded only under a launcher, so nothing else needs it.
class Job : public Cluster {
public:
  /// Nothing unless a launcher such as mpirun has started several ranks.
  static std::unique_ptr<Job> join();

  /// Gives rank 0's exit status once all ranks have ended. A rank that has failed waits only a few
  /// seconds, since the others may be waiting for it, and then gives nothing.
  virtual std::optional<int> finish(int status) = 0;
  /// Ends every rank.
  virtual void abort(int status) = 0;
};

} // namespace qopt

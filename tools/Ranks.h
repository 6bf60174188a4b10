#pragma once

#include "driver/CommandLine.h"

namespace qopt {

/// Runs the work alone, or under an MPI launcher on each rank. There only rank 0 prints, unless
/// another one fails by itself, which ends the job.
int onEachRank(const std::function<ExitStatus(Cluster *)> &work);

/// Makes all that steers a run the same on every rank. Returns false on a rank that has no part in
/// this command.
bool shareSettings(Cluster &cluster, CommandLine &line);

} // namespace qopt

#include "tools/Ranks.h"

#include "core/Parallel.h"
#include "simulators/cluster/Mpi.h"

#include <algorithm>
#include <iostream>
#include <sstream>
#include <thread>

namespace qopt {

int onEachRank(const std::function<ExitStatus(Cluster *)> &work) {
  std::unique_ptr<Job> job;
  try {
    job = Job::join();
  } catch (const Error &error) {
    std::cerr << error.diagnostic.render();
    return Fault;
  }
  if (!job)
    return work(nullptr);

  std::stringbuf withheldOutput;
  std::stringbuf withheldErrors;
  std::streambuf *output = std::cout.rdbuf();
  std::streambuf *errors = std::cerr.rdbuf();
  if (job->rank > 0) {
    std::cout.rdbuf(&withheldOutput);
    std::cerr.rdbuf(&withheldErrors);
  }
  const ExitStatus status = work(job.get());
  std::cout.rdbuf(output);
  std::cerr.rdbuf(errors);
  const std::optional<int> first = job->finish(status);
  if (job->rank > 0 && status != Done && first != status)
    std::cerr << "qopt: rank " << job->rank << " has failed:\n" << withheldErrors.view();
  if (!first)
    job->abort(status);
  return status;
}

bool shareSettings(Cluster &cluster, CommandLine &line) {
  if (line.command != CommandLine::Command::Run && line.command != CommandLine::Command::Solve)
    return cluster.rank == 0;
  if (!std::has_single_bit(cluster.size))
    throw Error("the number of ranks must be a power of two, but is " +
                std::to_string(cluster.size));
  const auto least = [&](uint64_t own) {
    return std::ranges::min(cluster.gather(std::vector{own}));
  };
  RunSettings &run = line.run;
  // A launcher that binds each rank to its cores has already shared them out.
  const unsigned ownCores =
      std::clamp(std::thread::hardware_concurrency() / cluster.neighbours, 1U, availableThreads());
  run.seed = cluster.gather(std::vector{run.seed}).front();
  run.threads = least(run.threads > 0 ? run.threads : ownCores);
  run.memoryLimit = least(run.memoryLimit.value_or(availableMemory() / cluster.neighbours));
  line.compiler.vectorBytes = least(JitCompiler(line.compiler).vectorBytes());
  run.cluster = &cluster;
  return true;
}

} // namespace qopt

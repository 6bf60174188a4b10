#pragma once

#include "driver/study/ExactQuality.h"
#include "driver/study/Plan.h"

#include <atomic>
#include <mutex>

namespace qopt::studies {

/// The digests of what rows read, each worked out once. Any thread may ask.
class Digests {
public:
  explicit Digests(const Plan &plan) : plan(plan) {}

  /// Of an instance that is an object, or else of the file. Empty if there is neither.
  std::string digestOf(const std::string &name);

private:
  const Plan &plan;
  std::mutex mutex;
  std::map<std::string, std::string> known;
};

/// What one worker may use, and what it keeps between rows.
struct Worker {
  size_t memory = 0; ///< Unless the user has set a limit.
  size_t memoryOfAll = 0;
  ObjectiveTable table;
};

/// Carries out a plan's jobs, each on one thread. Any thread may call it. A call gives nothing if
/// it was interrupted.
class Runner {
public:
  Runner(const Plan &plan, Digests &digests, std::vector<std::string> outputs,
         const std::atomic<bool> &interrupt)
      : plan(plan), digests(digests), outputs(std::move(outputs)), interrupt(interrupt) {}

  /// Compiles the programs of these jobs, side by side.
  void prepare(std::span<const size_t> jobs, unsigned threads, const std::atomic<bool> &stop) const;
  std::optional<Row> run(const Job &job, Worker &worker) const;
  /// Runs the job again up to the `solve` of that problem, and gives the model.
  std::optional<Model> modelOf(const Job &job, const std::string &problem,
                               const std::atomic<bool> &stop) const;
  /// Solves the job's problem with the method `best`.
  std::optional<Row> runBest(const Job &job, const std::string &problem, double seconds,
                             size_t memory);

private:
  CommandLine lineFor(const Job &job) const;

  const Plan &plan;
  Digests &digests;
  const std::vector<std::string> outputs;
  const std::atomic<bool> &interrupt;
  std::once_flag bestChecked;
  std::shared_ptr<const Program> best;
};

} // namespace qopt::studies

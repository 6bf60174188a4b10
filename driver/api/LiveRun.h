#pragma once

#include "driver/api/Setup.h"

#include <condition_variable>
#include <thread>

namespace qopt::v1 {

/// How often a caller that waits asks whether it should stop.
inline constexpr std::chrono::milliseconds callerPatience(20);

/// A run on a thread of its own, which waits after its top level for jobs to do. An error unwinds
/// through compiled code without releasing anything, so a job that fails ends the run.
class LiveRun {
public:
  /// It gets the closures of the program's exports.
  using Job = std::function<void(const Sequence &closures)>;

  /// The program, and the flag by which this ends its run, must outlive it.
  LiveRun(const qopt::Program &program, CommandLine line, std::atomic<bool> &interrupt);
  LiveRun(const LiveRun &) = delete;
  ~LiveRun();

  /// Has the run do the job, and adds its diagnostics to the result. Returns whether the run is
  /// still alive, which it is not once `shouldStop` has held. That must not throw.
  bool perform(const Job &job, const std::function<bool()> &shouldStop, CallResult &result);

private:
  void live(const qopt::Program &program);
  void serve(const Sequence &closures);

  CommandLine line;
  std::atomic<bool> &interrupt;
  std::mutex mutex;
  std::condition_variable changed;
  std::atomic<const Job *> job = nullptr;
  bool hasEnded = false;
  std::vector<Diagnostic> diagnostics;
  std::thread thread;
};

} // namespace qopt::v1

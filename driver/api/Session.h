#pragma once

#include "driver/api/LiveRun.h"

#include <unistd.h>

namespace qopt::v1 {

struct Session::State {
  State() = default;
  State(const State &) = delete;
  ~State();

  /// Checks the program, and throws an `Error` if it or what it is given is at fault.
  void prepare(const qopt::Program &loaded, const Values &inputs, const Options &options,
               const std::vector<std::string> &libraryFunctions);
  /// Waits for its turn, and starts a run if there is none.
  void perform(const LiveRun::Job &job, const CallOptions &options, CallResult &result);
  void close();

  std::vector<Diagnostic> diagnostics;
  std::map<std::string, Signature> functions;
  std::optional<qopt::Program> program;

private:
  /// What belongs to one process. A forked child has the memory, but not the threads.
  struct Local {
    const pid_t process = getpid();
    std::timed_mutex turn;
    std::unique_ptr<LiveRun> run;
  };

  /// Whether this thread is in a host function or a `shouldStop`, and so cannot wait for a turn.
  bool isInside() const;
  Local &local();
  void performInTurn(Local &own, const LiveRun::Job &job, const std::function<bool()> &shouldStop,
                     CallResult &result);

  CommandLine line;
  std::optional<double> timeLimit;
  Cancellation cancellation;
  std::atomic<Local *> latest = new Local;
  std::atomic<std::thread::id> caller; ///< While the `shouldStop` of the running call is asked.
  std::atomic<bool> interrupt = false;
  std::atomic<bool> isClosed = false;
  bool hasRun = false;
  uint64_t streamsUsed = 0; ///< A new run must not repeat the random numbers of earlier calls.
};

} // namespace qopt::v1

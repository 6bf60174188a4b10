#include "driver/api/LiveRun.h"

#include "core/ThreadTeam.h"
#include "driver/Launch.h"
#include "driver/api/FromRun.h"
#include "runtime/Run.h"

namespace qopt::v1 {
namespace {

/// Beyond this, the time to wake a thread hardly shows.
constexpr std::chrono::microseconds longestSpin(500);

} // namespace

LiveRun::LiveRun(const qopt::Program &program, CommandLine given, std::atomic<bool> &interrupt)
    : line(std::move(given)), interrupt(interrupt) {
  interrupt = false;
  line.run.interrupt = &interrupt;
  line.run.toHost = hostValueOf;
  line.run.serveCalls = std::bind_front(&LiveRun::serve, this);
  line.run.warn = [this](const qopt::Diagnostic &warning) {
    const std::lock_guard lock(mutex);
    diagnostics.push_back(publicly(warning));
  };
  thread = std::thread([this, &program] { live(program); });
}

LiveRun::~LiveRun() {
  {
    const std::lock_guard lock(mutex);
    interrupt = true;
  }
  changed.notify_all();
  thread.join();
}

void LiveRun::live(const qopt::Program &program) {
  std::vector<Diagnostic> errors;
  guarded(errors, [&] {
    if (const std::optional<qopt::Diagnostic> error = launch(program, line).error)
      throw Error(*error);
  });
  const std::lock_guard lock(mutex);
  diagnostics.insert(diagnostics.end(), errors.begin(), errors.end());
  hasEnded = true;
  changed.notify_all();
}

void LiveRun::serve(const Sequence &closures) {
  while (true) {
    std::unique_lock lock(mutex, std::defer_lock);
    {
      const MemoryWatch::HostCall idle(Run::current().memoryWatch);
      spinUntil([&] { return job || interrupt; }, longestSpin);
      lock.lock();
      changed.wait(lock, [&] { return job || interrupt; });
    }
    if (interrupt)
      return;
    lock.unlock();
    (*job)(closures);
    lock.lock();
    job = nullptr;
    lock.unlock();
    changed.notify_all();
  }
}

bool LiveRun::perform(const Job &given, const std::function<bool()> &shouldStop,
                      CallResult &result) {
  std::unique_lock lock(mutex);
  job = &given;
  lock.unlock();
  changed.notify_all();
  spinUntil([&] { return !job; }, longestSpin);
  lock.lock();
  const auto isOver = [&] { return hasEnded || (!job && !interrupt); };
  while (!changed.wait_for(lock, callerPatience, isOver)) {
    if (interrupt)
      continue;
    lock.unlock();
    const bool stops = shouldStop();
    lock.lock();
    interrupt = stops;
    changed.notify_all();
  }
  std::ranges::move(std::exchange(diagnostics, {}), std::back_inserter(result.diagnostics));
  result.wasCancelled = interrupt;
  return !hasEnded;
}

} // namespace qopt::v1

#include "core/BackgroundTask.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <pthread.h>
#include <unistd.h>

#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <cstring>
#include <thread>

namespace qopt {
namespace {

constexpr std::chrono::milliseconds pollInterval(10);

std::atomic<int> runningTasks = 0;

/// A task may use static objects, which must not be destroyed under it. Exit handlers run before
/// the destructors of all objects that were made earlier, so this is registered late.
void waitForTasksAtExit() {
  static const pid_t owner = getpid();
  [[maybe_unused]] static const int registered = std::atexit([] {
    while (runningTasks > 0 && getpid() == owner)
      std::this_thread::sleep_for(pollInterval);
  });
}

} // namespace

struct BackgroundTask::State {
  std::function<void()> work;
  std::mutex mutex;
  std::condition_variable ended;
  bool hasEnded = false;
  std::exception_ptr failure;

  void perform() {
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
    work = nullptr;
    --runningTasks;
    const std::lock_guard lock(mutex);
    hasEnded = true;
    ended.notify_all();
  }
};

BackgroundTask::BackgroundTask(std::function<void()> work, size_t stackBytes)
    : state(std::make_shared<State>(std::move(work))) {
  using Share = std::shared_ptr<State>;
  const auto perform = [](void *argument) -> void * {
    const std::unique_ptr<Share> share(static_cast<Share *>(argument));
    (*share)->perform();
    return nullptr;
  };
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, stackBytes);
  pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
  auto *share = new Share(state);
  ++runningTasks;
  pthread_t thread{};
  const int status = pthread_create(&thread, &attributes, perform, share);
  pthread_attr_destroy(&attributes);
  if (status == 0)
    return;
  --runningTasks;
  delete share;
  throw Error(std::string("cannot start a thread: ") + std::strerror(status));
}

void BackgroundTask::wait() const {
  const auto endsSoon = [&] {
    std::unique_lock lock(state->mutex);
    const auto hasEnded = [&] { return state->hasEnded; };
    if (!Polling::current())
      state->ended.wait(lock, hasEnded);
    return state->ended.wait_for(lock, pollInterval, hasEnded);
  };
  try {
    while (!endsSoon())
      Polling::poll();
  } catch (...) {
    waitForTasksAtExit();
    throw;
  }
  if (state->failure)
    std::rethrow_exception(state->failure);
}

bool BackgroundTask::isAnyRunning() { return runningTasks > 0; }

} // namespace qopt

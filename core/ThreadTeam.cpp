#include "core/ThreadTeam.h"

#include <pthread.h>
#include <strings.h>

#include <atomic>
#include <condition_variable>
#include <cstdlib>
#include <memory>
#include <mutex>
#include <thread>
#include <vector>

namespace qopt {
namespace {

/// The default is only 2 MiB under `ulimit -s unlimited`, which is common on clusters.
constexpr size_t stackBytes = 8 << 20;

thread_local bool isInTeam = false;

class Worker {
public:
  /// Null if the system allows no more threads.
  static std::unique_ptr<Worker> start() {
    auto worker = std::make_unique<Worker>();
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, stackBytes);
    const auto serve = [](void *self) -> void * {
      static_cast<Worker *>(self)->serve();
      return nullptr;
    };
    worker->isStarted = pthread_create(&worker->thread, &attributes, serve, worker.get()) == 0;
    pthread_attr_destroy(&attributes);
    return worker->isStarted ? std::move(worker) : nullptr;
  }

  ~Worker() {
    if (!isStarted)
      return;
    announce(State::Dismissed);
    pthread_join(thread, nullptr);
  }

  void offer(const std::function<void()> &offered) {
    work = &offered;
    announce(State::Offered);
  }

  void withdrawOrAwait() {
    if (State expected = State::Offered; !state.compare_exchange_strong(expected, State::Idle))
      waitWhile(State::Working);
  }

private:
  enum class State : uint8_t { Idle, Offered, Working, Dismissed };

  void serve() {
    isInTeam = true;
    while (state != State::Dismissed) {
      waitWhile(State::Idle);
      if (State expected = State::Offered;
          state.compare_exchange_strong(expected, State::Working)) {
        (*work)();
        announce(State::Idle);
      }
    }
  }

  void announce(State next) {
    const std::lock_guard lock(mutex);
    state = next;
    changed.notify_all();
  }

  void waitWhile(State old) {
    if (spinUntil([&] { return state != old; }, std::chrono::milliseconds(2)))
      return;
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return state != old; });
  }

  std::atomic<State> state = State::Idle;
  const std::function<void()> *work = nullptr;
  std::mutex mutex;
  std::condition_variable changed;
  pthread_t thread{};
  bool isStarted = false;
};

/// Each calling thread has its own, so that runs side by side never wait for each other.
thread_local std::vector<std::unique_ptr<Worker>> workers;

/// A forked child has none of its parent's threads, so it must not wait for them.
void forgetWorkers() {
  for (std::unique_ptr<Worker> &worker : workers)
    std::ignore = worker.release();
  workers.clear();
}

/// Leaves the core's units to a thread that shares them.
void pauseBriefly() {
#ifdef __x86_64__
  __builtin_ia32_pause();
#endif
}

/// Gives how many there are of those wanted.
size_t startWorkers(size_t wanted) {
  static std::once_flag once;
  std::call_once(once, pthread_atfork, nullptr, nullptr, forgetWorkers);
  while (workers.size() < wanted) {
    std::unique_ptr<Worker> worker = Worker::start();
    if (!worker)
      return workers.size();
    workers.push_back(std::move(worker));
  }
  return wanted;
}

} // namespace

bool spinUntil(const std::function<bool()> &isDone, std::chrono::microseconds longest) {
  static const char *const policy = std::getenv("OMP_WAIT_POLICY");
  static const bool isPassive = policy && strcasecmp(policy, "passive") == 0;
  // Giving way takes a microsecond, which would show between two small loops.
  constexpr std::chrono::microseconds eagerTime(20);
  const auto start = std::chrono::steady_clock::now();
  for (auto now = start; !isPassive && now - start < longest;
       now = std::chrono::steady_clock::now()) {
    if (isDone())
      return true;
    if (now - start > eagerTime)
      std::this_thread::yield();
    else
      pauseBriefly();
  }
  return false;
}

void runOnTeam(unsigned helpers, const std::function<void()> &work) {
  if (isInTeam) {
    work();
    return;
  }
  const size_t count = startWorkers(helpers);
  for (size_t index = 0; index < count; ++index)
    workers[index]->offer(work);
  isInTeam = true;
  work();
  isInTeam = false;
  for (size_t index = 0; index < count; ++index)
    workers[index]->withdrawOrAwait();
}

} // namespace qopt

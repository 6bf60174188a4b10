#include "driver/study/Workers.h"

#include "core/Diagnostic.h"
#include "core/Stopwatch.h"

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <sstream>
#include <thread>
#include <utility>

namespace qopt::studies {
namespace {

/// Ranks have only collective calls, so they meet this often to trade results for tasks.
constexpr std::chrono::milliseconds meetingInterval(10);

struct Finished {
  size_t task = 0;
  std::optional<std::string> result;
  bool wasQuick = false;
};

/// This rank's threads.
class Pool {
public:
  Pool(const Workers &workers, const Workers::Perform &perform)
      : stop(*workers.stop), perform(perform) {
    for (unsigned worker = 0; worker < workers.threads; ++worker)
      threads.emplace_back([this, worker](const std::stop_token &token) { work(token, worker); });
  }
  Pool(const Pool &) = delete;
  ~Pool() {
    if (unfinished > 0)
      stop = true;
  }

  void add(size_t task) {
    const std::lock_guard lock(mutex);
    queue.push_back(task);
    ++unfinished;
    changed.notify_all();
  }

  /// Waits a moment for results, and throws what a task threw.
  std::vector<Finished> collect(bool waitsInFull) {
    std::unique_lock lock(mutex);
    changed.wait_for(lock, meetingInterval, [&] { return !waitsInFull && !finished.empty(); });
    if (failure)
      std::rethrow_exception(failure);
    unfinished -= finished.size();
    return std::exchange(finished, {});
  }

  size_t unfinished = 0;

private:
  void work(const std::stop_token &token, unsigned worker) {
    std::unique_lock lock(mutex);
    while (changed.wait(lock, token, [&] { return !queue.empty(); })) {
      Finished own{queue.front()};
      queue.pop_front();
      lock.unlock();
      std::exception_ptr thrown;
      try {
        const Stopwatch clock;
        if (!stop)
          own.result = perform(own.task, worker);
        own.wasQuick = std::chrono::duration<double>(clock.seconds()) < 10 * meetingInterval;
      } catch (...) {
        thrown = std::current_exception();
      }
      lock.lock();
      failure = failure ? failure : thrown;
      finished.push_back(std::move(own));
      changed.notify_all();
    }
  }

  std::atomic<bool> &stop;
  const Workers::Perform &perform;
  std::mutex mutex;
  std::condition_variable_any changed;
  std::deque<size_t> queue;
  std::vector<Finished> finished;
  std::exception_ptr failure;
  std::vector<std::jthread> threads;
};

std::string gatherText(Cluster &cluster, const std::string &own) {
  const std::vector<char> all = cluster.gather(std::vector(own.begin(), own.end()));
  return {all.begin(), all.end()};
}

struct RankState {
  size_t wanted = 0;
  size_t unfinished = 0;
  size_t results = 0;
  size_t stops = 0;
};

void runOnRanks(const Workers &workers, Pool &pool, std::span<const size_t> tasks,
                const Workers::Receive &receive) {
  Cluster &cluster = *workers.cluster;
  for (bool isBusy = true; isBusy;) {
    std::string results;
    // Workers with quick tasks get some in reserve, so as not to wait for the next meeting.
    size_t held = workers.threads;
    for (const auto &[task, result, wasQuick] : pool.collect(true)) {
      held += wasQuick ? 2 : 0;
      if (result)
        results += std::to_string(task) + " " + *result + "\n";
    }
    std::vector<RankState> ranks =
        cluster.gather(std::vector{RankState{held - std::min(held, pool.unfinished),
                                             pool.unfinished, results.size(), *workers.interrupt}});
    if (std::ranges::any_of(ranks, &RankState::stops)) {
      *workers.stop = true;
      tasks = {};
    }
    isBusy = !tasks.empty() || std::ranges::any_of(ranks, &RankState::unfinished);
    while (!tasks.empty() && std::ranges::any_of(ranks, &RankState::wanted))
      for (unsigned rank = 0; rank < ranks.size() && !tasks.empty(); ++rank)
        if (ranks[rank].wanted > 0) {
          --ranks[rank].wanted;
          if (rank == cluster.rank)
            pool.add(tasks.front());
          tasks = tasks.subspan(1);
        }
    if (!std::ranges::any_of(ranks, &RankState::results))
      continue;
    std::istringstream lines(gatherText(cluster, results));
    std::string result;
    for (size_t task = 0; lines >> task && std::getline(lines.ignore(), result);)
      receive(task, result);
  }
}

} // namespace

void Workers::run(std::span<const size_t> tasks, const Perform &perform,
                  const Receive &receive) const {
  if (tasks.empty())
    return;
  Pool pool(*this, perform);
  if (cluster)
    return runOnRanks(*this, pool, tasks, receive);
  for (const size_t task : tasks)
    pool.add(task);
  while (pool.unfinished > 0) {
    if (*interrupt)
      *stop = true;
    for (const auto &[task, result, wasQuick] : pool.collect(false))
      if (result)
        receive(task, *result);
  }
}

std::string Workers::onFirstRank(const std::function<std::string()> &work) const {
  if (!cluster)
    return work();
  std::string own;
  std::optional<Error> fault;
  try {
    if (isFirstRank())
      own = work();
  } catch (const Error &error) {
    fault = error;
  }
  if (cluster->gather(std::vector{int{fault.has_value()}}).front() != 0)
    throw fault.value_or(Error("the first rank has failed"));
  return gatherText(*cluster, own);
}

} // namespace qopt::studies

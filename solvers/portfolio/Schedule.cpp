#include "solvers/portfolio/Schedule.h"

#include "core/Parallel.h"
#include "core/Polling.h"
#include "core/Random.h"
#include "core/Stopwatch.h"

#include <algorithm>
#include <list>
#include <thread>

namespace qopt::portfolio {
namespace {

/// Long beside the choice of a search and the test of its point, and short beside a time limit.
constexpr uint64_t sliceWork = 2'000'000;
/// How much more time the searches get that have reached the best cost.
constexpr double leadersAdvantage = 5;

class Scheduler {
public:
  Scheduler(const Schedule &schedule, Incumbent &incumbent, const Options &options)
      : schedule(schedule), incumbent(incumbent), options(options), seeds(options.seed, 0),
        accounts(schedule.searches.size()) {}

  void run() {
    const Polling::Function *const outer = Polling::current();
    const Polling::Function poll = [&] {
      if (isOver())
        throw Stopped();
      if (outer)
        (*outer)();
    };
    const Polling polling(&poll);
    for (const Task &task : schedule.openers)
      stoppable([&] { runAlone(task); });
    if (options.work)
      stoppable([&] { runCounted(*options.work); });
    else if (!isOver())
      parallelFor(
          options.threads, options.threads, [&](uint64_t lane) { runLane(lane); },
          Chunking::OneByOne);
  }

private:
  struct Copy {
    std::unique_ptr<Searcher> searcher;
    bool isBusy = false;
  };
  struct Account {
    std::list<Copy> copies;
    double charged = 0; ///< Its time so far, over the weight that it had then.
    double lowestCost = HUGE_VAL;
    bool isFinished = false;
  };

  double seconds() const { return stopwatch.seconds(); }
  bool isOver() {
    if (!hasEnded && (incumbent.isSettled() || seconds() >= options.seconds || options.isDue()))
      hasEnded = true;
    return hasEnded;
  }

  void stoppable(const std::function<void()> &work) {
    try {
      if (!isOver())
        work();
    } catch (const Stopped &) {
      return;
    } catch (...) {
      hasEnded = true;
      throw;
    }
  }

  uint64_t nextSeed() {
    const std::scoped_lock lock(mutex);
    return seeds.bits();
  }

  void runAlone(const Task &task, double mostWork = HUGE_VAL) {
    double work = 0;
    task.run(nextSeed(), [&] {
      showProgress();
      return (work += task.workPerCheck) > std::min(mostWork, task.mostWork) || isOver();
    });
  }

  void runCounted(double work) {
    for (uint64_t done = 0; static_cast<double>(done) < work && !isOver() && runSlice();)
      done += sliceWork;
    for (const Task &task : schedule.tasks)
      if (!isOver())
        runAlone(task, work);
  }

  void runLane(uint64_t lane) {
    // One thread of several is kept for the searches.
    const bool takesTasks = lane == 0 || lane + 1 < options.threads || schedule.searches.empty();
    stoppable([&] {
      // A task may be slow to ask `isDue`, and is better for a point to start from.
      for (size_t turn = 0; turn < 2 * accounts.size() && !isOver(); ++turn)
        runSlice();
      for (size_t next = 0;
           takesTasks && !isOver() && (next = started++) < schedule.tasks.size();) {
        runShared(schedule.tasks[next]);
        if (next + 1 == schedule.tasks.size() && schedule.fallback && !isOver())
          runShared(*schedule.fallback);
      }
      while (!isOver() && runSlice())
        showProgress();
    });
  }

  void runShared(const Task &task) {
    const double share = std::min(1.0, task.share * options.threads);
    const double begin = seconds();
    const double halfTime = (begin + options.seconds) / 2;
    double lent = 0;
    bool hasToYield = false;
    task.run(nextSeed(), [&] {
      showProgress();
      double now = seconds();
      while (lent < (1 - share) * (now - begin) && !isOver() && runSlice()) {
        const double before = std::exchange(now, seconds());
        lent += now - before;
      }
      hasToYield |= now > halfTime && started < schedule.tasks.size();
      return hasToYield || isOver();
    });
  }

  /// An idle copy of the search that is furthest behind its share. The mutex must be held.
  std::pair<size_t, Copy *> choose() {
    const auto isIdle = [](const Copy &copy) { return !copy.isBusy; };
    std::optional<size_t> chosen;
    for (size_t kind = 0; kind < accounts.size(); ++kind) {
      const Account &account = accounts[kind];
      const SearchKind &search = schedule.searches[kind];
      const bool canStart = (account.copies.empty() || search.isWorthCopying) &&
                            (bytes == 0 || bytes + search.bytes <= options.memoryBytes / 2);
      if (!account.isFinished && (canStart || std::ranges::any_of(account.copies, isIdle)) &&
          (!chosen || account.charged < accounts[*chosen].charged))
        chosen = kind;
    }
    if (!chosen)
      return {0, nullptr};
    std::list<Copy> &copies = accounts[*chosen].copies;
    if (const auto idle = std::ranges::find_if(copies, isIdle); idle != copies.end())
      return {*chosen, &*idle};
    bytes += schedule.searches[*chosen].bytes;
    return {*chosen, &copies.emplace_back()};
  }

  /// Returns false if no search can run.
  bool runSlice() {
    constexpr double nominalSeconds = 1e-9 * sliceWork;
    std::unique_lock lock(mutex);
    const auto [kind, copy] = choose();
    if (!copy)
      return false;
    Account &account = accounts[kind];
    const bool leads = incumbent.grid.reaches(account.lowestCost, incumbent.cost());
    const double weight = schedule.searches[kind].weight * (leads ? leadersAdvantage : 1);
    // Paid in advance, so that the next thread takes another search.
    account.charged += nominalSeconds / weight;
    copy->isBusy = true;
    lock.unlock();

    const double begin = seconds();
    if (!copy->searcher)
      copy->searcher = schedule.searches[kind].start(nextSeed());
    const double cost = copy->searcher->run(sliceWork);

    lock.lock();
    if (!options.work)
      account.charged += (seconds() - begin - nominalSeconds) / weight;
    account.lowestCost = std::min(account.lowestCost, cost);
    account.isFinished |= copy->searcher->isFinished();
    copy->isBusy = false;
    return true;
  }

  void showProgress() {
    constexpr double interval = 0.05;
    if (!options.onProgress || std::this_thread::get_id() != caller || seconds() < shown + interval)
      return;
    const double cost = incumbent.cost();
    options.onProgress(shown = seconds(), std::isfinite(cost)
                                              ? std::optional(incumbent.model.asMinimum(cost))
                                              : std::nullopt);
  }

  const Schedule &schedule;
  Incumbent &incumbent;
  const Options &options;
  const Stopwatch stopwatch;
  const std::thread::id caller = std::this_thread::get_id();
  double shown = 0;
  std::atomic<size_t> started = 0; ///< Of the tasks.
  std::atomic<bool> hasEnded = false;

  std::mutex mutex; ///< For all below.
  RandomStream seeds;
  std::vector<Account> accounts; ///< By kind of search.
  double bytes = 0;
};

} // namespace

void run(const Schedule &schedule, Incumbent &incumbent, const Options &options) {
  Scheduler(schedule, incumbent, options).run();
}

} // namespace qopt::portfolio

#pragma once

#include "solvers/portfolio/Incumbent.h"

// How the members of the portfolio share the threads and the time.

namespace qopt::portfolio {

/// A search that runs in slices, and offers what it finds to the incumbent.
class Searcher {
public:
  virtual ~Searcher() = default;

  /// Works for about so many nanoseconds. Returns the lowest cost that it has reached itself.
  virtual double run(uint64_t work) = 0;
  virtual bool isFinished() const { return false; }
};

/// Gets time in proportion to its weight, and more while its cost is the best.
struct SearchKind {
  std::function<std::unique_ptr<Searcher>(uint64_t seed)> start;
  double weight = 1;
  double bytes = 0;           ///< Of one copy.
  bool isWorthCopying = true; ///< For threads that want it at the same time.
};

/// A search that cannot be paused. Its thread runs the slices of others whenever it asks `isDue`.
/// Once that has held, it goes on holding.
struct Task {
  std::function<void(uint64_t seed, const std::function<bool()> &isDue)> run;
  double share = 0.5;      ///< Of all the threads' time, while it runs.
  double workPerCheck = 0; ///< About the nanoseconds between calls of `isDue`, if they are known.
  double mostWork = HUGE_VAL; ///< As an opener.
};

struct Schedule {
  std::vector<Task> openers; ///< Quick ones, which run first and alone.
  std::vector<SearchKind> searches;
  /// In the order in which they start. While one waits, another gets half of the time that is left.
  std::vector<Task> tasks;
  std::optional<Task> fallback; ///< It follows the last task, if that gives up.
};

/// Thrown by `Polling::poll` to end a member's work.
struct Stopped {};

/// Runs until the incumbent is settled, the options say so or no member has anything left to do.
void run(const Schedule &schedule, Incumbent &incumbent, const Options &options);

} // namespace qopt::portfolio

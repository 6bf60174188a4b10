#include "runtime/CancellationToken.h"

#include <algorithm>
#include <condition_variable>

namespace qopt {

CancellationToken::CancellationToken(const std::atomic<bool> *interrupt,
                                     std::optional<double> timeLimit, double secondsUsed)
    : interrupt(interrupt) {
  if (!timeLimit)
    return;
  timer = std::jthread([this, left = *timeLimit - secondsUsed](const std::stop_token &stop) {
    constexpr double graceSeconds = 0.5; // So that all has stopped within a second of the limit.
    constexpr double longestWait = 1e9;  // More would overflow the clock.
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any wake;
    for (const auto &[seconds, next] :
         {std::pair(left, State::Due), {graceSeconds + std::min(left, 0.0), State::Overdue}}) {
      wake.wait_for(lock, stop,
                    std::chrono::duration<double>(std::clamp(seconds, 0.0, longestWait)),
                    [] { return false; });
      clock = next;
    }
  });
}

} // namespace qopt

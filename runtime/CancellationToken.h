#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <thread>

namespace qopt {

/// The one place that knows whether work should stop. Every poll reads it, from any thread, at the
/// cost of two loads.
class CancellationToken {
public:
  /// By urgency.
  enum class State : uint8_t {
    InTime,
    Due,         ///< The time is up, so loops should end with what they have.
    Overdue,     ///< They have had half a second for that.
    OutOfMemory, ///< Only ranks tell each other this.
    Interrupted,
  };

  /// The limit counts from `secondsUsed` ago.
  CancellationToken(const std::atomic<bool> *interrupt, std::optional<double> timeLimit,
                    double secondsUsed = 0);

  State state() const {
    const bool isInterrupted = interrupt && interrupt->load(std::memory_order_relaxed);
    return isInterrupted ? State::Interrupted : clock.load(std::memory_order_relaxed);
  }

private:
  const std::atomic<bool> *interrupt;
  std::atomic<State> clock = State::InTime;
  std::jthread timer;
};

} // namespace qopt

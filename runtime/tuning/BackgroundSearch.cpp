#include "runtime/tuning/BackgroundSearch.h"

#include "core/BackgroundTask.h"

#include <condition_variable>
#include <optional>
#include <utility>

namespace qopt {
namespace {

/// Carries points from the search to its caller, and their values back.
class Channel {
public:
  /// For the search. Throws once the channel is closed.
  double ask(std::span<const double> at) {
    std::unique_lock lock(mutex);
    point.emplace(at.begin(), at.end());
    changed.notify_all();
    changed.wait(lock, [&] { return value || isClosed; });
    if (!value)
      throw std::runtime_error("the search was given up");
    return *std::exchange(value, std::nullopt);
  }

  /// For the caller. Nothing once the channel is closed.
  std::optional<std::vector<double>> nextPoint(const std::function<void()> &poll) {
    std::unique_lock lock(mutex);
    while (
        !changed.wait_for(lock, std::chrono::milliseconds(10), [&] { return point || isClosed; }))
      poll();
    return std::exchange(point, std::nullopt);
  }

  void answer(double found) {
    const std::lock_guard lock(mutex);
    value = found;
    changed.notify_all();
  }

  /// Closes the channel at the end of a scope.
  struct Closer {
    ~Closer() {
      const std::lock_guard lock(channel.mutex);
      channel.isClosed = true;
      channel.changed.notify_all();
    }
    Channel &channel;
  };

  std::vector<double> end;

private:
  std::mutex mutex;
  std::condition_variable changed;
  std::optional<std::vector<double>> point;
  std::optional<double> value;
  bool isClosed = false;
};

} // namespace

std::vector<double> searchInBackground(Search search, const Objective &objective,
                                       const std::function<void()> &poll) {
  const auto channel = std::make_shared<Channel>();
  const BackgroundTask task([channel, search = std::move(search)] {
    const Channel::Closer closer{*channel};
    channel->end = search([&](auto point, auto /*gradient*/) { return channel->ask(point); });
  });
  const Channel::Closer closer{*channel};
  while (const auto point = channel->nextPoint(poll))
    channel->answer(objective(*point, {}));
  task.wait();
  return channel->end;
}

} // namespace qopt

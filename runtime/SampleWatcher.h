#pragma once

#include <memory>

namespace qopt {

class Samples;
class StateValue;

/// Sees the state behind each simulated `sample` outside `tune`.
class SampleWatcher {
public:
  virtual ~SampleWatcher() = default;
  /// With `mayDiscard`, shots that break a group's count have been left out.
  virtual void onSample(const StateValue &state, const Samples &samples, bool mayDiscard) = 0;

  /// Of the run on this thread. A hook of that run's settings may set it.
  static std::weak_ptr<SampleWatcher> &current() {
    static thread_local std::weak_ptr<SampleWatcher> watcher;
    return watcher;
  }
};

} // namespace qopt

#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace qopt {

/// Runs work that cannot be polled, such as LLVM's, on a thread of its own, so that the caller can
/// stop waiting for it. The work then goes on alone, so it must own all that it uses.
class BackgroundTask {
public:
  explicit BackgroundTask(std::function<void()> work, size_t stackBytes = size_t{16} << 20);

  /// Calls `Polling::poll()` until the work has ended, and throws what the work threw.
  void wait() const;

  /// The process waits for unfinished tasks when it exits, unless it leaves by `_Exit`.
  static bool isAnyRunning();

private:
  struct State;
  std::shared_ptr<State> state;
};

} // namespace qopt

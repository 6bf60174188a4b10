#pragma once

#include <cstddef>
#include <functional>

namespace qopt {

/// Lets long work be cancelled from deep inside. While one of these lives, `Polling::poll()` on its
/// thread, and in that thread's `parallelFor`, calls its function, which cancels by throwing.
class Polling {
public:
  using Function = std::function<void()>;

  /// The function must outlive this. Null turns polling off.
  explicit Polling(const Function *function);
  Polling(const Polling &) = delete;
  ~Polling();

  static const Function *current();
  static void poll();
  /// For a loop of cheap steps: polls at every 65,536th index.
  static void pollAt(size_t index) {
    if (index % stepsPerPoll == stepsPerPoll - 1)
      poll();
  }

  /// For a loop whose steps differ in cost: polls whenever enough work has added up.
  class Counter {
  public:
    void add(size_t steps = 1) {
      if ((done += steps) < stepsPerPoll)
        return;
      done = 0;
      poll();
    }
    /// The comparison, with each call counted, for a long sort.
    template <typename Less>
    auto counting(Less less) {
      return [this, less](const auto &first, const auto &second) {
        add();
        return less(first, second);
      };
    }

  private:
    size_t done = 0;
  };

private:
  static constexpr size_t stepsPerPoll = 1 << 16; ///< Makes polls rare beside cheap steps.

  const Function *outer;
};

} // namespace qopt

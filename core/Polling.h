#pragma once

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

private:
  const Function *outer;
};

} // namespace qopt

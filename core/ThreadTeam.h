#pragma once

#include <chrono>
#include <functional>

namespace qopt {

/// Calls `work` on this thread, and at the same time on up to `helpers` others. A helper that has
/// not begun when this thread's call returns is left out, so the calls must share their tasks as
/// they go. `work` must not throw. Inside it, a further call of this has no helpers.
///
/// The threads are qopt's own, since two OpenMP runtimes in one process can abort it.
void runOnTeam(unsigned helpers, const std::function<void()> &work);

/// Waking a thread takes longer than a small job does, so a thread spins before it sleeps. Returns
/// false if it should sleep now, which is at once under OMP_WAIT_POLICY=passive.
bool spinUntil(const std::function<bool()> &isDone, std::chrono::microseconds longest);

} // namespace qopt

#pragma once

#include "runtime/Run.h"

namespace qopt {

/// Shows a circuit that is about to be used to whoever watches the run.
inline void showToWatcher(const Recording &recording, bool isSampled = false) {
  if (const auto &watch = Run::current().settings.onCircuit; watch && recording.hasStarted)
    watch(recording, isSampled);
}

} // namespace qopt

#pragma once

#include "runtime/Backend.h"
#include "runtime/values/Values.h"

#include <algorithm>

namespace qopt {

/// The samples that a program has asked a backend for, but has not looked at yet. So all circuits
/// that do not depend on each other go out together.
class SampleQueue {
public:
  /// The samples are empty until `settle` has filled them in.
  Ref<SamplesValue> place(Backend::SampleRequest request);
  void settle();
  void settleIfAwaited(const SamplesValue &samples) {
    if (!awaited.empty() && std::ranges::count(awaited, &samples) > 0)
      settle();
  }

private:
  std::vector<Backend::SampleRequest> requests;
  /// Each has a reference from here. If the run ends early, its heap frees them.
  std::vector<SamplesValue *> awaited;
};

} // namespace qopt

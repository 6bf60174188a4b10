#pragma once

#include "runtime/values/Sequence.h"

namespace qopt {

struct ValueAndGradient {
  double value = 0;
  Ref<Sequence> gradient; ///< In the shape of the point.
};

/// Of a closure from `at` to a real, by all the reals in `at`, which may be nested.
ValueAndGradient valueAndGradient(const Sequence &closure, const Sequence &at);

/// Of a closure from an array of reals to another. It has a row for each output.
Ref<Sequence> jacobian(const Sequence &closure, const Sequence &at);

} // namespace qopt

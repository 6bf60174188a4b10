#pragma once

#include "passes/Counter.h"

#include "mlir/Pass/Pass.h"

namespace qopt {

#define GEN_PASS_DECL
#define GEN_PASS_REGISTRATION
#include "passes/Passes.h.inc"

/// `poll` is called between searches, and may throw an `Error` to cancel.
std::unique_ptr<mlir::Pass> createSynthesize(const SynthesizeOptions &options,
                                             std::function<void()> poll);

} // namespace qopt

#pragma once

#include "mlir/Pass/Pass.h"

namespace qopt {

/// The functions of the runtime, as compiled code names them: this prefix and a primitive's name.
inline constexpr llvm::StringLiteral runtimePrefix = "qopt.";
inline constexpr llvm::StringLiteral releaseSymbol = "qopt_release";

/// `lower-qopt`: replaces the `qopt` dialect by loads, stores and calls of the runtime. Objects
/// become their addresses. References must have been counted.
std::unique_ptr<mlir::Pass> createLowerQopt();

} // namespace qopt

#pragma once

#include "ir/gate/GateDialect.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"

#include "mlir/Pass/Pass.h"
#include "mlir/Tools/Plugins/PassPlugin.h"

/// Makes a library a plugin with one pass. `qopt-opt` offers the pass under its argument, and
/// `qopt` runs it in the slot "terms", "gates" or "native".
#define QOPT_PASS_PLUGIN(Pass, slot)                                                               \
  extern "C" ::mlir::PassPluginLibraryInfo mlirGetPassPluginInfo() {                               \
    return {MLIR_PLUGIN_API_VERSION, #Pass, "1", [] { ::mlir::PassRegistration<Pass>(); }};        \
  }                                                                                                \
  extern "C" const char *qoptPassPlacement() {                                                     \
    static const std::string placement = slot "=" + Pass().getArgument().str();                    \
    return placement.c_str();                                                                      \
  }

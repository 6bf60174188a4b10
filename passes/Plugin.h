#pragma once

#include "ir/gate/GateDialect.h"
#include "ir/pauli/PauliDialect.h"
#include "passes/GateIr.h"
#include "synthesis/Strategy.h"

#include "mlir/Pass/Pass.h"
#include "mlir/Tools/Plugins/PassPlugin.h"

/// Makes a library a plugin with one pass. `qopt-opt` offers the pass under its argument, and
/// `qopt` runs it in the slot "approximate", "terms", "layout", "gates", "native" or "timed".
#define QOPT_PASS_PLUGIN(Pass, slot)                                                               \
  extern "C" ::mlir::PassPluginLibraryInfo mlirGetPassPluginInfo() {                               \
    return {MLIR_PLUGIN_API_VERSION, #Pass, "1", [] { ::mlir::PassRegistration<Pass>(); }};        \
  }                                                                                                \
  extern "C" const char *qoptPassPlacement() {                                                     \
    static const std::string placement = slot "=" + Pass().getArgument().str();                    \
    return placement.c_str();                                                                      \
  }

/// Makes a library a plugin with one strategy, a `qopt::synthesis::PlainStrategy`. It competes with
/// the built-in ones, and `--strategy` can name it.
#define QOPT_STRATEGY_PLUGIN(name, strategy)                                                       \
  extern "C" ::mlir::PassPluginLibraryInfo mlirGetPassPluginInfo() {                               \
    return {MLIR_PLUGIN_API_VERSION, name, "1",                                                    \
            [] { ::qopt::synthesis::registerStrategy(name, strategy); }};                          \
  }                                                                                                \
  extern "C" const char *qoptStrategyName() { return name; }

#pragma once

#include "core/Source.h"
#include "runtime/Recording.h"
#include "simulators/statevector/KernelCompiler.h"
#include "synthesis/NativeCircuit.h"
#include "synthesis/Options.h"

namespace qopt {

/// A circuit in another tool's file.
struct ImportRequest {
  SourceFile file;
  std::string format; ///< Empty to tell it from the file.
  std::map<std::string, double> values;
  bool isSymbolic = false; ///< Parameters stay, and need no value.
  WarningHandler warn = [](const Diagnostic &) {};
};

/// All that a running program asks of the compiler.
class Compiler : public KernelCompiler {
public:
  /// Whether a pass was asked for that may look at values, so that each call compiles anew.
  virtual bool needsValues() const = 0;
  /// Takes a recorded circuit as far as simulation needs. The result reads the same arguments.
  virtual CompiledCircuit compileCircuit(const Circuit &recorded, const Origins &origins) = 0;
  /// Only derives its counterdiabatic terms, and orders its Trotter steps.
  virtual CompiledCircuit spellOut(const Circuit &recorded, const Origins &origins) {
    return compileCircuit(recorded, origins);
  }
  /// Takes one call of a compiled circuit through the rest of the pipeline. Only the run's own
  /// device `takesLayout`, if the user has fixed one.
  virtual NativeCircuit compileForDevice(const Circuit &compiled, const CircuitArguments &arguments,
                                         const Device &device, const synthesis::Options &options,
                                         bool takesLayout) = 0;
  virtual Recording importCircuit(const ImportRequest &request) = 0;
};

} // namespace qopt

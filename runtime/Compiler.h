#pragma once

#include "core/Circuit.h"
#include "runtime/Kernel.h"

namespace qopt {

/// All that a running program asks of the compiler.
class Compiler {
public:
  virtual ~Compiler() = default;

  /// Takes a recorded circuit through the `pauli` passes. The result reads the same arguments.
  virtual CompiledCircuit compileCircuit(const Circuit &recorded) = 0;
  /// The kernels stay valid for as long as this compiler does.
  virtual std::vector<Kernel> compileKernels(std::span<const KernelShape> shapes) = 0;
  /// The width of the host's vector registers.
  virtual unsigned vectorBytes() const = 0;
};

} // namespace qopt

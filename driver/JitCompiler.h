#pragma once

#include "driver/CompilerSettings.h"
#include "frontend/Tree.h"
#include "runtime/Compiler.h"

namespace qopt {

/// The compiler's pipelines. Each use has an MLIR context of its own, which it frees.
class JitCompiler final : public Compiler {
public:
  using Entry = void (*)();

  explicit JitCompiler(CompilerSettings settings = {});
  ~JitCompiler() override;

  /// The code stays valid for as long as this compiler does.
  Entry compileProgram(const tree::Program &program, const Sources &sources);
  CompiledCircuit compileCircuit(const Circuit &recorded) override;
  std::vector<Kernel> compileKernels(std::span<const KernelShape> shapes) override;
  unsigned vectorBytes() const override { return settings.vectorBytes; }

  double secondsSpent() const { return seconds; }

private:
  class Job;

  CompilerSettings settings;
  std::unique_ptr<class Jit> jit;
  double seconds = 0;
};

} // namespace qopt

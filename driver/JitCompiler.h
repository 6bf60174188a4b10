#pragma once

#include "frontend/Tree.h"
#include "runtime/Compiler.h"

#include <functional>

namespace qopt {

/// The points at which IR can be printed, in the order of the pipelines.
enum class Stage : uint8_t {
  Qopt,    ///< The host program, as the front end emits it.
  Counted, ///< After `insert-reference-counts`.
  Llvm,    ///< The host program in the `llvm` dialect.
  Pauli,   ///< Each circuit structure, after its passes.
  Kernels, ///< The simulator's vector code.
};

struct CompilerSettings {
  std::vector<Stage> dumpedStages;
  std::function<void(const std::string &)> dump;
  unsigned vectorBytes = 0; ///< 0 for the host's. Any width is correct on any processor.
};

/// The compiler's pipelines. Each use has an MLIR context of its own, which it frees.
class JitCompiler final : public Compiler {
public:
  using Entry = void (*)();

  explicit JitCompiler(CompilerSettings settings = {});
  ~JitCompiler() override;

  /// The code stays valid for as long as this compiler does.
  Entry compileProgram(const tree::Program &program, const Sources &sources);
  Circuit compileCircuit(const Circuit &recorded) override;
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

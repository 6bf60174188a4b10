#pragma once

#include "codegen/LinkedCode.h"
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

  /// The object files of the host program. Of the settings, only the dumps concern it.
  std::vector<std::string> objectsOf(const tree::Program &program, const Sources &sources);
  static Entry entryOf(const LinkedCode &program);
  /// Both of those. The code stays valid for as long as this compiler does.
  Entry compileProgram(const tree::Program &program, const Sources &sources);
  bool needsValues() const override { return settings.slots.contains("approximate"); }
  CompiledCircuit compileCircuit(const Circuit &recorded, const Origins &origins) override;
  CompiledCircuit spellOut(const Circuit &recorded, const Origins &origins) override;
  NativeCircuit compileForDevice(const Circuit &compiled, const CircuitArguments &arguments,
                                 const Device &device, const synthesis::Options &options,
                                 bool takesLayout) override;
  Recording importCircuit(const ImportRequest &request) override;
  std::vector<Kernel> compileKernels(std::span<const KernelShape> shapes) override;
  unsigned vectorBytes() const override { return settings.vectorBytes; }

  double secondsSpent() const { return seconds; }

private:
  class Timer;
  struct Searches;

  CompilerSettings settings;
  std::deque<LinkedCode> programs;
  std::vector<std::unique_ptr<Searches>> searches;
  double seconds = 0;
};

} // namespace qopt

#pragma once

#include "driver/JitCompiler.h"
#include "frontend/Check.h"
#include "runtime/Result.h"
#include "runtime/RunSettings.h"

#include <mutex>

namespace qopt {

/// The .qopt files of `stdlib/`, which are built into the binary.
const Library &standardLibrary();

/// Programs recurse, and so does their compilation. The caller's own stack may be small.
void onLargeStack(const std::function<void()> &work);

/// A program that has been parsed and type-checked. Its first run compiles it for all later ones,
/// which may come from several threads at once.
class Program {
public:
  /// Throws an `Error` if the program, or one that it imports, is at fault.
  explicit Program(SourceFile source);

  const std::vector<tree::Input> &inputs() const { return checked.inputs; }
  const tree::Program &checkedTree() const { return checked; }
  const Sources &files() const { return sources; }
  /// The value as that input takes it. Throws if it is not of the input's type.
  Datum valueFor(const tree::Input &input, Datum value) const;

  /// Compiles and runs it. A fault of the program or its data is part of the result, beside
  /// whatever was computed before it.
  Result run(RunSettings settings, CompilerSettings compilerSettings = {}) const;
  /// Compiles it without running, for the sake of the dumps.
  void compile(CompilerSettings compilerSettings) const;

private:
  struct Code {
    std::mutex mutex;
    std::optional<JitCompiler> owner;
    JitCompiler::Entry entry = nullptr;
  };

  JitCompiler::Entry entryPoint() const;
  void requireInputs(const RunSettings &settings) const;

  Sources sources;
  tree::Program checked;
  double checkSeconds = 0;
  std::unique_ptr<Code> code = std::make_unique<Code>();
};

} // namespace qopt

#pragma once

#include "core/BackgroundTask.h"
#include "driver/JitCompiler.h"
#include "driver/Stopwatch.h"
#include "frontend/Check.h"
#include "runtime/CancellationToken.h"
#include "runtime/Result.h"
#include "runtime/RunSettings.h"

#include <mutex>

namespace qopt {

/// The .qopt files of `stdlib/`, which are built into the binary.
const Library &standardLibrary();

/// Programs recurse, and so does their compilation. The caller's own stack may be small.
void onLargeStack(const std::function<void()> &work);

/// Does work outside a run, which Ctrl-C or the time limit on `clock` ends through `Polling`.
Ending heedingLimits(const RunSettings &settings, const Stopwatch &clock,
                     const std::function<void()> &work,
                     const std::function<bool(CancellationToken::State)> &mayStop = {});

/// Waits for a step of compilation, unless an interrupt or the time limit of `settings` comes
/// first. The limit counts from the start of `elapsed`.
Ending awaitCompilation(const BackgroundTask &task, const RunSettings &settings,
                        const Stopwatch &elapsed);

/// A program that has been parsed and type-checked. Its first run compiles it for all later ones,
/// which may come from several threads at once.
class Program {
public:
  /// Throws an `Error` if the program, or one that it imports, is at fault.
  explicit Program(SourceFile source, const CheckOptions &options = {});

  const std::vector<tree::Input> &inputs() const { return code->checked.inputs; }
  const tree::Program &checkedTree() const { return code->checked; }
  const Sources &files() const { return code->sources; }
  /// The value as that input takes it. Throws if it is not of the input's type.
  Datum valueFor(const tree::Input &input, Datum value) const;

  /// Compiles and runs it. A fault of the program or its data is part of the result, beside
  /// whatever was computed before it.
  Result run(RunSettings settings, CompilerSettings compilerSettings = {}) const;
  /// Compiles it now, so that the first run spends none of its time on that. It polls.
  void prepare() const;
  /// Compiles it without running, for the sake of the dumps.
  void compile(CompilerSettings compilerSettings) const;

private:
  /// Shared with a compilation that goes on after its run was stopped.
  struct Code {
    Sources sources;
    tree::Program checked;
    std::mutex mutex;
    std::optional<BackgroundTask> compilation;
    std::optional<JitCompiler> owner;
    JitCompiler::Entry entry = nullptr;
  };

  const BackgroundTask &compilation() const;
  void requireInputs(const RunSettings &settings) const;

  double checkSeconds = 0;
  std::shared_ptr<Code> code = std::make_shared<Code>();
};

} // namespace qopt

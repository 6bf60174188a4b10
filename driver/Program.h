#pragma once

#include "core/BackgroundTask.h"
#include "core/Stopwatch.h"
#include "driver/JitCompiler.h"
#include "frontend/Check.h"
#include "runtime/CancellationToken.h"
#include "runtime/Result.h"
#include "runtime/RunSettings.h"

namespace qopt {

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
/// which may come from several threads at once. One that the cache knows skips all of these steps.
class Program {
public:
  /// Throws an `Error` if the program, or one that it imports, is at fault.
  explicit Program(SourceFile source, const CheckOptions &options = {});
  /// The same source with other options. It sees the imported files as `other` saw them.
  Program(const Program &other, const CheckOptions &options);

  const std::vector<tree::Input> &inputs() const;
  /// A program from the cache is checked at the first call.
  const tree::Program &checkedTree() const;
  const Sources &files() const;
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
  struct Code;

  void load(std::shared_ptr<Code> unchecked);
  void requireInputs(const RunSettings &settings) const;

  double checkSeconds = 0;
  std::shared_ptr<Code> code; ///< Shared with work that goes on after its run was stopped.
};

} // namespace qopt

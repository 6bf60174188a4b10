#include "driver/Program.h"

#include "core/Polling.h"
#include "runtime/Run.h"

#include <ctime>

namespace qopt {
namespace {

std::string exampleOf(const Type &type) {
  if (type.isArray())
    return "[" + exampleOf(type.element()) + ",...]";
  return type.isNumber()          ? "NUMBER"
         : type == types::boolean ? "true"
         : type == types::string  ? "TEXT"
                                  : "FILE";
}

} // namespace

void onLargeStack(const std::function<void()> &work) {
  const Polling unpolled(nullptr); // The work uses the caller's variables.
  BackgroundTask(work, Run::stackBytes).wait();
}

Ending heedingLimits(const RunSettings &settings, const Stopwatch &clock,
                     const std::function<void()> &work,
                     const std::function<bool(CancellationToken::State)> &mayStop) {
  using State = CancellationToken::State;
  struct Stop {
    Ending ending;
  };
  const CancellationToken token(settings.interrupt, settings.timeLimit, clock.seconds());
  const Polling::Function poll = [&] {
    if (const State state = token.state(); state != State::InTime && (!mayStop || mayStop(state)))
      throw Stop{state == State::Interrupted ? Ending::Interrupted : Ending::TimeLimit};
  };
  try {
    const Polling polling(&poll);
    work();
  } catch (const Stop &stop) {
    return stop.ending;
  }
  return Ending::Finished;
}

Ending awaitCompilation(const BackgroundTask &task, const RunSettings &settings,
                        const Stopwatch &elapsed) {
  // An ordinary program is compiled even on a busy machine, so that it can give a first result.
  constexpr double leastProcessorSeconds = 0.5;
  const std::clock_t start = std::clock();
  // Ranks may stop only where all of them do.
  const auto mayStop = [&](CancellationToken::State state) {
    return !settings.cluster && state > CancellationToken::State::Due &&
           static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC >= leastProcessorSeconds;
  };
  return heedingLimits(settings, elapsed, [&] { task.wait(); }, mayStop);
}

Program::Program(SourceFile source, const CheckOptions &options) {
  const Stopwatch stopwatch;
  const uint32_t file = code->sources.add(std::move(source));
  onLargeStack([&] {
    code->checked = checkProgram(code->sources, file, standardLibrary(), nullptr, options);
  });
  checkSeconds = stopwatch.seconds();
}

Datum Program::valueFor(const tree::Input &input, Datum value) const {
  try {
    return conformed(std::move(value), toString(input.type));
  } catch (Error &error) {
    error.diagnostic.place = files().excerpt(input.location);
    error.diagnostic.message = "cannot set " + quote(input.name) + ": " + error.what();
    throw;
  }
}

void Program::requireInputs(const RunSettings &settings) const {
  for (const tree::Input &input : inputs())
    if (!input.hasDefault && !settings.inputs.contains(input.name))
      throw Error(Diagnostic{.place = files().excerpt(input.location),
                             .message = "the input " + quote(input.name) + " has no value",
                             .help = input.type.is(Type::Kind::Function)
                                         ? "give it a function through the C++ or Python API"
                                         : "give it with --set " + input.name + "=" +
                                               exampleOf(input.type)});
}

const BackgroundTask &Program::compilation() const {
  const std::lock_guard lock(code->mutex);
  if (!code->compilation)
    code->compilation.emplace(
        [code = code] {
          code->entry = code->owner.emplace().compileProgram(code->checked, code->sources);
        },
        Run::stackBytes);
  return *code->compilation;
}

Result Program::run(RunSettings settings, CompilerSettings compilerSettings) const {
  Result result{.seed = settings.seed};
  try {
    requireInputs(settings);
    const Stopwatch stopwatch;
    if (settings.timeLimit)
      *settings.timeLimit -= checkSeconds;
    const bool isDumped = !compilerSettings.dumpedStages.empty();
    if (!isDumped)
      result.ending = awaitCompilation(compilation(), settings, stopwatch);
    if (result.ending != Ending::Finished) {
      result.statistics.compileSeconds = checkSeconds + stopwatch.seconds();
      return result;
    }
    onLargeStack([&] {
      JitCompiler compiler(std::move(compilerSettings));
      const JitCompiler::Entry entry =
          isDumped ? compiler.compileProgram(code->checked, files()) : code->entry;
      const double untimed = stopwatch.seconds() - compiler.secondsSpent();
      if (settings.timeLimit)
        settings.timeLimit = std::max(0.0, *settings.timeLimit - stopwatch.seconds());
      result = Run(files(), std::move(settings), compiler).execute(entry);
      result.statistics.compileSeconds = checkSeconds + untimed + compiler.secondsSpent();
      result.statistics.runSeconds = stopwatch.seconds() - untimed - compiler.secondsSpent();
    });
  } catch (const Error &error) {
    result.ending = Ending::Failed;
    result.error = error.diagnostic;
  }
  return result;
}

void Program::prepare() const { compilation().wait(); }

void Program::compile(CompilerSettings compilerSettings) const {
  onLargeStack(
      [&] { JitCompiler(std::move(compilerSettings)).compileProgram(code->checked, files()); });
}

} // namespace qopt

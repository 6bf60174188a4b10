#include "driver/Program.h"

#include "core/Polling.h"
#include "driver/ProgramCache.h"
#include "runtime/Run.h"

#include <ctime>
#include <mutex>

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

struct Program::Code : std::enable_shared_from_this<Code> {
  Code(SourceFile source, CheckOptions given) : options(std::move(given)), cache(source, options) {
    sources.add(std::move(source));
  }

  /// Starts that step, unless it has been started before.
  const BackgroundTask &once(std::optional<BackgroundTask> &task, void (Code::*step)()) {
    const std::lock_guard lock(mutex);
    if (!task)
      task.emplace([code = shared_from_this(), step] { (*code.*step)(); }, Run::stackBytes);
    return *task;
  }

  /// The environment repeats its answers, so a late check sees the files of the cached code.
  void check() {
    checked = checkProgram(sources, 0, standardLibrary(), nullptr, options, &environment);
  }

  void compile() {
    const std::vector<std::string> objects = JitCompiler().objectsOf(checked, sources);
    compiled = cache.store(environment, sources, checked.inputs, objects);
  }

  const CheckOptions options;
  const ProgramCache cache;
  Environment environment;
  Sources sources; ///< Only the first file until it is checked.
  tree::Program checked;
  bool wasCached = false;
  std::shared_ptr<const CompiledProgram> compiled;
  std::mutex mutex;
  std::optional<BackgroundTask> checking;
  std::optional<BackgroundTask> compilation;
};

Program::Program(SourceFile source, const CheckOptions &options) {
  const Stopwatch stopwatch;
  load(std::make_shared<Code>(std::move(source), options));
  checkSeconds = stopwatch.seconds();
}

Program::Program(const Program &other, const CheckOptions &options) {
  other.checkedTree(); // After that, no thread adds to its environment.
  auto unchecked = std::make_shared<Code>(other.files()[0], options);
  unchecked->environment = other.code->environment;
  load(std::move(unchecked));
}

void Program::load(std::shared_ptr<Code> unchecked) {
  code = std::move(unchecked);
  code->compiled = code->cache.find(code->environment);
  code->wasCached = code->compiled != nullptr;
  if (!code->wasCached)
    checkedTree();
}

const std::vector<tree::Input> &Program::inputs() const {
  return code->wasCached ? code->compiled->inputs : code->checked.inputs;
}

const tree::Program &Program::checkedTree() const {
  code->once(code->checking, &Code::check).wait();
  return code->checked;
}

const Sources &Program::files() const {
  return code->wasCached ? code->compiled->sources : code->sources;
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

Result Program::run(RunSettings settings, CompilerSettings compilerSettings) const {
  Result result{.seed = settings.seed};
  try {
    requireInputs(settings);
    const Stopwatch stopwatch;
    if (settings.timeLimit)
      *settings.timeLimit -= checkSeconds;
    const bool isDumped = !compilerSettings.dumpedStages.empty();
    if (!isDumped && !code->wasCached)
      result.ending =
          awaitCompilation(code->once(code->compilation, &Code::compile), settings, stopwatch);
    if (result.ending != Ending::Finished) {
      result.statistics.compileSeconds = checkSeconds + stopwatch.seconds();
      return result;
    }
    onLargeStack([&] {
      JitCompiler compiler(std::move(compilerSettings));
      const JitCompiler::Entry entry = isDumped ? compiler.compileProgram(checkedTree(), files())
                                                : JitCompiler::entryOf(code->compiled->code);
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

void Program::prepare() const {
  if (!code->wasCached)
    code->once(code->compilation, &Code::compile).wait();
}

void Program::compile(CompilerSettings compilerSettings) const {
  onLargeStack([&] { JitCompiler(std::move(compilerSettings)).objectsOf(checkedTree(), files()); });
}

} // namespace qopt

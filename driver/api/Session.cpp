#include "driver/api/Session.h"

#include "driver/Launch.h"
#include "driver/api/Invocation.h"
#include "runtime/Run.h"

#include <algorithm>

namespace qopt::v1 {
namespace {

Signature signatureOf(const tree::Export &function) {
  Signature signature{{}, toString(function.result), function.obstacle};
  for (const tree::Input &parameter : function.parameters)
    signature.parameters.push_back(
        {parameter.name, toString(parameter.type), parameter.hasDefault});
  return signature;
}

const tree::Export &findExport(const std::vector<tree::Export> &exports, const std::string &name) {
  const auto found = std::ranges::find(exports, name, &tree::Export::name);
  if (found != exports.end())
    return *found;
  std::vector<std::string> names;
  std::ranges::transform(exports, std::back_inserter(names), &tree::Export::name);
  throw Error("the program has no function " + quote(name), suggestName(name, names));
}

} // namespace

Session::State::~State() {
  if (latest.load()->process == getpid())
    delete latest;
}

void Session::State::prepare(const qopt::Program &loaded, const Values &inputs,
                             const Options &options,
                             const std::vector<std::string> &libraryFunctions) {
  program.emplace(loaded, CheckOptions{.servesCalls = true, .libraryExports = libraryFunctions});
  for (const tree::Export &function : program->checkedTree().exports)
    functions.emplace(function.name, signatureOf(function));
  line = lineFor(CommandLine::Command::Run, options);
  line.file = loaded.files()[0].name;
  setInputs(*program, inputs, line);
  timeLimit = std::exchange(line.run.timeLimit, std::nullopt);
  cancellation = options.cancellation;
}

bool Session::State::isInside() const {
  return caller == std::this_thread::get_id() ||
         (Run::isActive() && Run::current().settings.interrupt == &interrupt);
}

Session::State::Local &Session::State::local() {
  Local *known = latest;
  if (known->process == getpid())
    return *known;
  // The parent's cannot be freed, since that would wait for its threads.
  auto fresh = std::make_unique<Local>();
  return latest.compare_exchange_strong(known, fresh.get()) ? *fresh.release() : *known;
}

void Session::State::performInTurn(Local &own, const LiveRun::Job &job,
                                   const std::function<bool()> &shouldStop, CallResult &result) {
  if (!own.run) {
    if (hasRun && hasExecutor(line))
      throw Error("this session has ended, and to start again would repeat its executor's jobs",
                  "start a new one, with the option 'resume' if it has a journal");
    own.run = std::make_unique<LiveRun>(*program, line, interrupt);
    hasRun = true;
  }
  const LiveRun::Job whole = [&](const Sequence &closures) {
    Run &run = Run::current();
    uint64_t &streams = run.seeds.front().streamsOpened;
    streams = std::max(streams, streamsUsed);
    try {
      job(closures);
    } catch (...) {
      streamsUsed = run.seeds.front().streamsOpened;
      throw;
    }
    streamsUsed = run.seeds.front().streamsOpened;
    run.result.histories.clear(); // A call gives none back.
    for (const auto &[name, value] : std::exchange(run.result.reports, {}))
      result.reports.emplace(name, valueOf(value));
  };
  if (own.run->perform(whole, shouldStop, result))
    return;
  own.run.reset();
  result.value.reset();
  result.gradient.clear();
}

void Session::State::perform(const LiveRun::Job &job, const CallOptions &options,
                             CallResult &result) {
  if (isInside())
    throw Error("a session cannot be called from inside one of its own calls");
  std::optional<Stopwatch> elapsed;
  std::exception_ptr failure;
  const auto isLate = [&] { return timeLimit && elapsed && elapsed->seconds() > *timeLimit; };
  const auto isCancelled = [&] { return isClosed || *Internals::of(cancellation); };
  Local &own = local();
  std::unique_lock turn(own.turn, std::defer_lock);
  const std::function<bool()> shouldStop = [&] {
    bool isAsked = true;
    if (turn)
      caller = std::this_thread::get_id();
    try {
      isAsked = options.shouldStop && options.shouldStop();
    } catch (...) {
      failure = std::current_exception();
    }
    if (turn)
      caller = std::thread::id();
    return isAsked || isCancelled() || isLate();
  };
  while (!turn.try_lock_for(callerPatience) && !shouldStop()) {
  }
  if (isClosed)
    throw Error("this session is closed");
  elapsed.emplace();
  if (turn && !isCancelled())
    performInTurn(own, job, shouldStop, result);
  else
    result.wasCancelled = true;
  if (turn && isClosed)
    own.run.reset();
  if (failure)
    std::rethrow_exception(failure);
  if (result.wasCancelled && isLate()) {
    result.wasCancelled = false;
    throw Error("the time limit passed before the call ended");
  }
}

void Session::State::close() {
  isClosed = true;
  if (isInside())
    return; // The call that is running ends the run.
  Local &own = local();
  const std::lock_guard turn(own.turn);
  own.run.reset();
}

bool CallResult::ok() const {
  return !wasCancelled && std::ranges::none_of(diagnostics, &Diagnostic::isError);
}

const std::vector<Diagnostic> &Session::diagnostics() const { return state->diagnostics; }

const std::map<std::string, Signature> &Session::functions() const { return state->functions; }

CallResult Session::begin(const CallOptions &options) const {
  CallResult result{state->diagnostics};
  if (result.ok())
    guarded(result.diagnostics, [&] { state->perform([](const Sequence &) {}, options, result); });
  return result;
}

CallResult Session::call(const std::string &function, const Values &arguments,
                         const CallOptions &options) const {
  CallResult result{state->diagnostics};
  if (result.ok())
    guarded(result.diagnostics, [&] {
      const std::vector<tree::Export> &exports = state->program->checkedTree().exports;
      const tree::Export &callee = findExport(exports, function);
      const Invocation invocation(callee, arguments, options.gradientBy, state->program->files());
      const auto job = [&](const Sequence &closures) {
        invocation.perform(closures.objectAt(&callee - exports.data()), result);
      };
      state->perform(job, options, result);
    });
  return result;
}

void Session::close() const { state->close(); }

} // namespace qopt::v1

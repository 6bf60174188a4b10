#include "runtime/Run.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt {
namespace {

using Instant = std::chrono::steady_clock::time_point;
constexpr std::chrono::milliseconds handOverTime(250);

struct Cancellation {
  Ending ending;
};

SimulatorSettings simulatorSettingsOf(Run &run) {
  const RunSettings &settings = run.settings;
  return {.precision = settings.precision,
          .threads = settings.threadCount(),
          .poll = [&run] { run.poll(); },
          .mps = settings.mps,
          .usage = run.usage,
          .cluster = settings.cluster,
          .checkpoint = [&run] { run.checkpoint(); },
          .show = [&run](double done,
                         double total) { run.show({Progress::Work::Simulation, 0, done, total}); },
          .regionQubits = settings.regionQubits,
          .isSearching = [&run] { return run.openSearches > 0; }};
}

std::shared_ptr<Simulator> simulatorOf(Run &run) {
  if (!run.settings.noise)
    return run.idealSimulator;
  const auto compile = [&run](const Circuit &circuit, const CircuitArguments &arguments,
                              const Device &device) {
    return run.compiler.compileForDevice(circuit, arguments, device,
                                         run.settings.synthesisOptions(), true);
  };
  return makeNoisySimulator(run.idealSimulator, *run.settings.noise, compile, run.memory,
                            run.settings.seed, run.simulatorSettings);
}

uintptr_t stackPosition() { return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)); }

} // namespace

Run::Run(const Sources &sources, RunSettings given, Compiler &compiler)
    : sources(sources), settings(std::move(given)), compiler(compiler),
      result{.seed = settings.seed},
      memory(settings.memoryLimit ? *settings.memoryLimit : availableMemory()),
      simulatorSettings(simulatorSettingsOf(*this)),
      idealSimulator(makeSimulator(settings.simulator, compiler, memory, simulatorSettings)),
      simulator(simulatorOf(*this)), circuits(compiler, *simulator), seeds{{settings.seed}} {
  heap.isCancelled = [this] { return clockNow() >= Clock::Overdue; };
}

Run::~Run() = default;

Result Run::execute(void (*program)()) {
  stackStart = stackPosition();
  // Passes are called from MLIR, which no exception may cross, and they catch only an `Error`.
  std::atomic<Ending> cancelledInside = Ending::Finished;
  std::atomic<Instant> interruptNoticed = Instant::max();
  const Polling::Function pollInside = [&] {
    // A search that was interrupted still has to hand over its result, through code that polls.
    if (clockNow() == Clock::Interrupted) {
      const Instant now = std::chrono::steady_clock::now();
      Instant first = Instant::max();
      if (interruptNoticed.compare_exchange_strong(first, now) || now - first < handOverTime)
        return;
    }
    try {
      poll();
    } catch (const Cancellation &cancellation) {
      cancelledInside = cancellation.ending;
      throw Error("this was cancelled");
    }
  };
  try {
    const Polling polling(&pollInside);
    program();
    sampleQueue.settle();
    if (interruptNoticed.load() != Instant::max())
      result.ending = Ending::Interrupted;
  } catch (const Cancellation &cancellation) {
    result.ending = cancellation.ending;
  } catch (const Error &error) {
    if (cancelledInside != Ending::Finished)
      result.ending = cancelledInside;
    else
      result.error = error.diagnostic;
  } catch (const std::bad_alloc &) {
    result.error = Error("the system has no memory left for this").diagnostic;
  } catch (const std::length_error &) {
    result.error = Error("this is too large to hold in memory").diagnostic;
  }
  if (result.error) {
    result.ending = Ending::Failed;
    locate(*result.error, site);
  }
  result.statistics.usage = *usage;
  result.statistics.ranks = settings.cluster ? settings.cluster->size : 1;
  result.statistics.circuitsCompiled = circuits.compiledCount;
  return std::move(result);
}

Run::Clock Run::clockNow() const { return settings.cluster ? agreedClock : token.state(); }

void Run::poll() const {
  const Clock now = clockNow();
  if (now == Clock::Overdue || now == Clock::Interrupted)
    throw Cancellation{now == Clock::Overdue ? Ending::TimeLimit : Ending::Interrupted};
  if (settings.cluster ? now == Clock::OutOfMemory : isSurelyOutOfMemory())
    memory.refuseTotal();
}

bool Run::isSurelyOutOfMemory() const {
  return memoryWatch.excess() > 0 && memoryWatch.excess() > memory.bufferBytes() &&
         memoryWatch.excessAfterTrimming() > memory.bufferBytes();
}

void Run::checkpoint() {
  if (settings.cluster) {
    const Clock own =
        std::max(token.state(), isSurelyOutOfMemory() ? Clock::OutOfMemory : Clock::InTime);
    agreedClock = std::ranges::max(settings.cluster->gather(std::vector{own}));
  }
  poll();
}

void Run::tick() {
  constexpr uint32_t ticksPerMessage = 1024;
  if (settings.cluster && ++ticks % ticksPerMessage == 0)
    checkpoint();
  poll();
  // Between primitives the simulator can give memory back. Ranks would have to do so in step.
  if (memoryWatch.excess() > 0 && !settings.cluster)
    while (memoryWatch.excessAfterTrimming() > 0)
      if (!memory.shrink())
        memory.refuseTotal();
}

bool Run::isOutOfTime() {
  checkpoint();
  result.wasCutShort |= isDue();
  return isDue();
}

bool Run::isDue() const { return clockNow() != Clock::InTime; }

std::optional<double> Run::secondsLeft() const {
  if (!settings.timeLimit)
    return std::nullopt;
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - startTime;
  return std::max(0.0, *settings.timeLimit - taken.count());
}

void Run::show(Progress progress) const {
  if (!settings.onProgress)
    return;
  if (!progress.best && result.solution)
    progress.best = result.solution->objective;
  settings.onProgress(progress);
}

SearchContext Run::beginSearch() {
  if (settings.onPlan) {
    settings.onPlan("a classical search comes first, which needs no simulator");
    stop();
  }
  return {nextStream(), settings.threadCount(), [this] { return isDue(); }};
}

Location Run::ownSite() const {
  Location own = site;
  for (auto caller = callSites.rbegin(); caller != callSites.rend() && sources[own.file].isLibrary;
       ++caller)
    own = *caller;
  return own;
}

void Run::enterCall() {
  constexpr size_t deepestCall = 10'000;
  if (callSites.size() == deepestCall || stackStart - stackPosition() > stackBytes / 4 * 3)
    throw Error("calls are nested " + std::to_string(callSites.size()) +
                    " deep, which is the limit",
                "check that the recursion has a case that ends it, or use a loop");
  callSites.push_back(site);
  tick();
}

void Run::locate(Diagnostic &diagnostic, Location location) const {
  if (!diagnostic.place.file.empty())
    return;
  diagnostic.place = sources.excerpt(location);
  // Inside the library, the place that matters is the user's own call.
  const auto isOwn = [&](Location place) { return !sources[place.file].isLibrary; };
  std::vector<Location> callers;
  std::copy_if(callSites.rbegin(), callSites.rend(), std::back_inserter(callers), isOwn);
  if (callers.empty())
    return;
  const bool isInnermostShown = !isOwn(location) || callers.front().packed() == location.packed();
  if (!isOwn(location)) {
    diagnostic.notes.push_back({diagnostic.place, "in the standard library, here"});
    diagnostic.place = sources.excerpt(callers.front());
  }
  if (diagnostic.severity == Severity::Warning)
    callers.resize(1);
  noteCallers(diagnostic, std::span(callers).subspan(isInnermostShown));
}

/// A recursion would list thousands, so each place is named once, with its number of open calls.
void Run::noteCallers(Diagnostic &diagnostic, std::span<const Location> callers) const {
  constexpr size_t shownAtEachEnd = 10;
  std::vector<Location> places;
  std::map<uint64_t, size_t> counts;
  for (const Location caller : callers)
    if (counts[caller.packed()]++ == 0)
      places.push_back(caller);
  const size_t hidden = places.size() - std::min(places.size(), 2 * shownAtEachEnd);
  for (size_t index = 0; index < places.size(); ++index) {
    std::string message = "called from here";
    if (index == shownAtEachEnd && hidden > 0) {
      index += hidden;
      message += ", through " + countOf(hidden, "more call");
    }
    if (const size_t count = counts[places[index].packed()]; count > 1)
      message += ", " + countOf(count, "time");
    diagnostic.notes.push_back({sources.excerpt(places[index]), std::move(message)});
  }
}

void Run::stop() { throw Cancellation{Ending::Finished}; }

Diagnostic Run::explain(Location location, std::string message, std::string help) const {
  Diagnostic diagnostic{.message = std::move(message), .help = std::move(help)};
  locate(diagnostic, location);
  return diagnostic;
}

void Run::warn(Location location, std::string message, std::string help) {
  if (!warnedSites.insert(location.packed()).second)
    return;
  Diagnostic warning{
      .severity = Severity::Warning, .message = std::move(message), .help = std::move(help)};
  locate(warning, location);
  settings.warn(std::move(warning));
}

void Run::warnOnce(Diagnostic warning) {
  constexpr size_t kindLength = 12;
  const Excerpt &place = warning.place;
  if (warnedPlaces
          .insert(place.file + ":" + std::to_string(place.line) +
                  warning.message.substr(0, kindLength))
          .second)
    settings.warn(std::move(warning));
}

void Run::loseDerivative() {
  if (tape.size() > 0 && !tape.nonDifferentiableStep)
    tape.nonDifferentiableStep = ownSite();
}

double Run::inspect(Real real) { return tracedCircuit ? detach(real) : tape.valueOf(real); }

double Run::detach(Real real) {
  if (real.isTaped())
    loseDerivative();
  return tape.valueOf(real);
}

} // namespace qopt

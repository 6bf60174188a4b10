#pragma once

#include "runtime/CancellationToken.h"
#include "runtime/CircuitCache.h"
#include "runtime/LineLayouts.h"
#include "runtime/MemoryWatch.h"
#include "runtime/Recording.h"
#include "runtime/Result.h"
#include "runtime/RunSettings.h"
#include "runtime/SampleQueue.h"
#include "runtime/tuning/Tape.h"
#include "simulators/stepwise/Stepwise.h"
#include "solvers/Classical.h"

#include <chrono>
#include <set>

namespace qopt {

class ModelValue;

/// One execution of a program: all the state that its primitives share. It is confined to the
/// thread that made it, whose stack must have `stackBytes`.
class Run {
public:
  static constexpr size_t stackBytes = size_t{256} << 20;

  Run(const Sources &sources, RunSettings settings, Compiler &compiler);
  Run(const Run &) = delete;
  ~Run();

  static Run &current() { return *binding(); }
  static bool isActive() { return binding() != nullptr; }

  /// Runs compiled code to its end, an error or a cancellation.
  Result execute(void (*program)());

  /// Throws to cancel the run, if it was interrupted or is well past its time limit. Throws an
  /// `Error` if it is past its memory limit.
  void poll() const;
  /// The same, at a point that every rank passes. Only here do ranks learn of a stop.
  void checkpoint();
  /// A checkpoint that is cheap enough for each loop and call.
  void tick();
  /// Whether loops that can end early with a usable result should do so now.
  bool isOutOfTime();
  /// Whether it was interrupted or its time is up. Any thread may ask.
  bool isDue() const;
  /// The same by this rank's own clock, for work that passes no checkpoint.
  bool isDueOnThisRank() const { return token.state() != Clock::InTime; }
  /// Until the time limit, if there is one.
  std::optional<double> secondsLeft() const;

  /// Without a best value of its own, it gets the objective so far.
  void show(Progress progress) const;

  void enterCall();
  void leaveCall() { callSites.pop_back(); }

  /// Ends the run here, as if the program had.
  [[noreturn]] static void stop();

  /// An error at the place, or at the user's own call if that is in the library.
  Diagnostic explain(Location location, std::string message, std::string help = {}) const;
  /// Warns once per place.
  void warn(Location location, std::string message, std::string help = {});
  /// For a warning that has its place. A loop that builds models repeats none.
  void warnOnce(Diagnostic warning);
  /// A stream that no other call of this run gets.
  RandomStream nextStream() { return {seeds.back().seed, seeds.back().streamsOpened++}; }
  /// What a classical search needs. A run that only plans ends here.
  SearchContext beginSearch();
  /// The number that a real stands for, in a use that cannot be differentiated.
  double detach(Real real);
  /// The same, for a use that is flat almost everywhere: a gradient survives it, but not the
  /// claim that a circuit is the same for all values of its parameters.
  double inspect(Real real);
  /// Tells the `tune` that is differentiating, if any, that the tape misses a step here.
  void loseDerivative();

  /// The user's own call that led to the current site.
  Location ownSite() const;

  size_t liveObjects() const { return heap.liveObjects(); }

private:
  using Clock = CancellationToken::State;

  /// Makes the run current for as long as its other members live.
  struct Activation {
    explicit Activation(Run *run) : outer(std::exchange(binding(), run)) {}
    ~Activation() { binding() = outer; }
    Run *outer;
  };

  static Run *&binding() {
    static thread_local Run *run = nullptr;
    return run;
  }
  void locate(Diagnostic &diagnostic, Location location) const;
  Clock clockNow() const;
  /// Whether the memory limit is passed even without all that the simulator could give back.
  bool isSurelyOutOfMemory() const;
  void noteCallers(Diagnostic &diagnostic, std::span<const Location> callers) const;

  Activation activation{this};

public:
  const Sources &sources;
  const RunSettings settings;
  Compiler &compiler;
  Result result;
  Location site; ///< Of the primitive that was called last.
  Memory memory;
  mutable MemoryWatch memoryWatch{memory.limitBytes()};
  const std::shared_ptr<Usage> usage = std::make_shared<Usage>();
  const SimulatorSettings simulatorSettings;
  const std::shared_ptr<Simulator> idealSimulator;
  const std::shared_ptr<Simulator> simulator; ///< The same, unless the run has noise.
  std::optional<StepwiseSimulator> stepwise;  ///< Made when it is first needed.
  CircuitCache circuits;
  Tape tape;
  SampleQueue sampleQueue;
  LineLayouts lineLayouts;
  std::array<HamiltonianPtr, 2> mixers;
  std::vector<Word> globals;
  std::function<Word(size_t slot)> fetchGlobal; ///< In a run that helps another with its work.
  const ModelValue *solving = nullptr;          ///< By the innermost `solve`.
  std::set<std::string> ownReports; ///< The names that the program, and not the library, reported.
  unsigned openSearches = 0;        ///< The `tune` blocks that are running.
  const Recording *tracedCircuit = nullptr; ///< The one whose arguments are on the tape.

  struct Seed {
    uint64_t seed = 0;
    uint64_t streamsOpened = 0;
  };
  std::vector<Seed>
      seeds; ///< The run's own, and then those of seeded instances that are being made.

  /// Of each graph that has names. They are kept here, since its `nodes` may outlive the graph.
  std::deque<std::vector<std::string>> nodeNames;

private:
  const CancellationToken token{settings.interrupt, settings.timeLimit};
  const std::chrono::steady_clock::time_point startTime = std::chrono::steady_clock::now();
  Heap heap;
  std::vector<Location> callSites;
  std::set<uint64_t> warnedSites;
  std::set<std::string> warnedPlaces;
  uintptr_t stackStart = 0;
  Clock agreedClock = Clock::InTime; ///< Among the ranks.
  uint32_t ticks = 0;
};

} // namespace qopt

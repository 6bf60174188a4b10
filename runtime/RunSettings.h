#pragma once

#include "core/Encoding.h"
#include "core/Parallel.h"
#include "formats/DataFile.h"
#include "runtime/Backend.h"
#include "runtime/Datum.h"
#include "runtime/Progress.h"
#include "simulators/Registry.h"
#include "simulators/noise/Noise.h"
#include "synthesis/Options.h"

#include <atomic>
#include <map>
#include <optional>

namespace qopt {

struct Solution;
class Sequence;

struct RunSettings {
  unsigned threadCount() const { return threads > 0 ? threads : availableThreads(); }
  synthesis::Options synthesisOptions() const {
    synthesis::Options options = synthesis;
    options.threads = threadCount();
    return options;
  }

  std::map<std::string, Datum> inputs;
  uint64_t seed = 0;
  unsigned threads = 0; ///< 0 for every core that the process may use.
  std::optional<double> timeLimit;
  std::optional<size_t> memoryLimit;
  std::optional<double> target;
  SimulatorChoice simulator = SimulatorChoice::Auto;
  Precision precision = Precision::Double;
  MpsSettings mps;
  std::optional<NoiseSettings> noise;
  synthesis::Options synthesis;
  std::string device; ///< As the user named it, if circuits go to one.
  ReadOptions reading;
  EncodingOptions encoding;
  bool wantsReduction = false; ///< Each `solve` shrinks its model classically first.
  bool wantsBaselines = false; ///< Each `solve` is compared with annealing and random guessing.
  bool wantsReference = false; ///< A brief classical search on the first model comes first.
  bool wantsPolish =
      false; ///< Greedy descent follows each sample of a `solve`, and of its baselines.

  /// Another thread or a signal handler may set this to end the run with what it has.
  const std::atomic<bool> *interrupt = nullptr;
  WarningHandler warn = [](const Diagnostic &) {};
  std::function<void(const std::string &)> print = [](const std::string &) {};

  std::function<void(const Progress &)> onProgress;

  /// Hears of each data file that the program reads.
  std::function<void(const std::string &)> onRead = [](const std::string &) {};
  /// Hears of each file that the program is about to write, and throws if it must not.
  std::function<void(const std::string &)> onWrite = [](const std::string &) {};
  /// Sees how the files so far were read, whenever that changes.
  std::function<void(const std::vector<FileReading> &)> onReadings = [](const auto &) {};
  /// Sees each model when it is complete, and again when it is solved. It says whether the run
  /// should go on.
  std::function<bool(const Model &, EncodingOptions, bool isSolved)> onModel;
  /// If set, the run ends before its first simulation or classical search, and describes it here.
  std::function<void(const std::string &)> onPlan;
  /// Sees each circuit that is about to be sampled, other than in `tune`, and says whether the run
  /// should go on.
  std::function<bool(const Recording &, size_t shots, bool isForSolve)> beforeSample;
  /// Sees each circuit, as it was written, before it is simulated or sampled. Runs that help with a
  /// search call it from their own threads.
  std::function<void(const Recording &, bool isSampled)> onCircuit;
  /// Whether recordings say how their angles follow from the circuit's real arguments.
  bool isSymbolic = false;

  /// Sees each yield under a `solve`, after any polishing.
  std::function<void(const EncodedModel &, const Samples &, bool isFirst)> onYield;
  /// Sees instead the one solution of a method that worked on the model without its encoding.
  std::function<void(const Solution &)> onSolution;
  /// If set, it converts the one item of a box that is reported or tracked, unless that is a
  /// scalar.
  std::function<std::shared_ptr<const void>(const Sequence &box)> toHost;
  /// Gets a closure for each exported function after the top level, and answers calls with them.
  std::function<void(const Sequence &closures)> serveCalls;
  Backend *backend = nullptr;
  std::optional<uint64_t> shotBudget;
  /// All its ranks must have the same seed, threads and memory limit.
  Cluster *cluster = nullptr;
  uint32_t regionQubits = SimulatorSettings().regionQubits;
  /// A circuit with measurements or channels is exact up to so many branches. Beyond, its means
  /// average over so many runs.
  size_t trajectories = 4096;
  std::optional<int64_t> test; ///< The position of the `test` block with which the run ends.
};

} // namespace qopt

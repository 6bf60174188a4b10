#pragma once

#include "core/Diagnostic.h"
#include "runtime/Datum.h"
#include "runtime/Kernel.h"

#include <atomic>
#include <map>
#include <optional>

namespace qopt {

enum class SimulatorChoice : uint8_t { Auto, StateVector, Reference };

struct Recording;

struct RunSettings {
  std::map<std::string, Datum> inputs;
  uint64_t seed = 0;
  unsigned threads = 0; ///< 0 for every core that the process may use.
  std::optional<double> timeLimit;
  std::optional<size_t> memoryLimit;
  std::optional<double> target;
  SimulatorChoice simulator = SimulatorChoice::Auto;
  Precision precision = Precision::Double;

  /// Another thread or a signal handler may set this to end the run with what it has.
  const std::atomic<bool> *interrupt = nullptr;
  WarningHandler warn = [](const Diagnostic &) {};
  std::function<void(const std::string &)> print = [](const std::string &) {};

  /// Hears of each data file that the program reads.
  std::function<void(const std::string &)> onRead = [](const std::string &) {};
  /// Sees each circuit that is about to be sampled, other than in `tune`, and says whether the run
  /// should go on. It should call `poll` now and then, which throws to cancel.
  std::function<bool(const Recording &, size_t shots, const std::function<void()> &poll)>
      beforeSample;
  /// Whether recordings say how their angles follow from the circuit's real arguments.
  bool isSymbolic = false;
};

} // namespace qopt

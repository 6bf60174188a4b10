#pragma once

#include "core/Stopwatch.h"
#include "driver/study/ExactQuality.h"
#include "runtime/Recording.h"
#include "runtime/SampleWatcher.h"
#include "runtime/Scoreboard.h"

namespace qopt {
struct RunSettings;
}

namespace qopt::studies {

/// Watches one run without changing its result, and fills in what the row says of its samples.
class Observer final : public SampleWatcher, public std::enable_shared_from_this<Observer> {
public:
  Observer(Row &row, ObjectiveTable &table, bool hasDevice)
      : row(row), table(table), hasDevice(hasDevice) {}

  void attachTo(RunSettings &settings);
  void onSample(const StateValue &state, const Samples &samples, bool mayDiscard) override;

  /// The time that it has added to the run.
  double ownSeconds = 0;
  /// With a device, the largest circuit that was sampled.
  std::optional<Recording> largestCircuit;

private:
  /// Samples whose state is known.
  struct Draw {
    const Samples *address;
    Samples samples;
    Quality quality;
  };

  void onSolve(const Model &model);
  void onYield(const EncodedModel &problem, const Samples &samples, bool isFirst);
  void countGates(const StateValue &state);
  void noteIncumbent(double objective);

  Row &row;
  ObjectiveTable &table;
  const bool hasDevice;
  std::optional<Stopwatch> clock; ///< From the first `solve`.
  std::optional<Scoreboard> scoreboard;
  std::optional<Draw> lastDraw;
  size_t draws = 0;
};

} // namespace qopt::studies

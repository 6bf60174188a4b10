#pragma once

#include "runtime/Run.h"
#include "runtime/Scoreboard.h"

// Sets a method's samples beside those of the classical baselines.

namespace qopt {

/// One method's samples, as they are and, if the run asks for it, polished.
class Entrant {
public:
  Entrant(std::string method, const EncodedModel &problem, bool isWatched = false);

  /// Returns the mean energy before polishing.
  double add(const Samples &samples, const std::function<void(const Solution &)> &onImproved);

  const Scoreboard &leader() const { return polished.beats(raw) ? polished : raw; }
  std::pair<std::string, Histogram> histogram() const { return {method, raw.energies()}; }
  size_t sampleCount() const { return raw.sampleCount(); }
  Contender contender(double bestKnown) const;

  const std::string method;

private:
  const Solution &best() const { return leader().best().value(); }

  const RunSettings &settings = Run::current().settings;
  const EncodedModel *watched;
  const Hamiltonian &cost;
  Scoreboard raw;
  Scoreboard polished;
};

/// These write the comparison into the run's result. The method began after `earlierShots`.
void compareAlone(const Entrant &entrant);
void compareWithBaselines(const Entrant &entrant, const EncodedModel &problem,
                          uint64_t earlierShots);

} // namespace qopt

#include "solvers/heuristics/ThermalSearch.h"

// Anneals all lanes together, and on the way replaces high lanes by copies of low ones, as their
// Boltzmann weights say. Each run is longer than the last, so no length needs to be chosen.

namespace qopt::heuristics {
namespace {

class PopulationAnnealing final : public ThermalSearch {
public:
  using ThermalSearch::ThermalSearch;

private:
  static constexpr uint64_t resamplings = 64;

  double temperatureAt(uint64_t sweep) const {
    return hot * std::pow(cold / hot, static_cast<double>(sweep) / static_cast<double>(length()));
  }
  uint64_t length() const { return resamplings * sweepsPerResampling; }

  void thermalStep() override {
    if (done == 0) {
      replicas.randomise(random);
      spend(terms.sweepWork);
    }
    replicas.sweep(static_cast<float>(temperatureAt(done)), random);
    spend(terms.sweepWork + 50);
    notice(replicas);
    if (++done == length()) {
      quench(replicas);
      recombine(replicas, laneCount);
      sweepsPerResampling += (sweepsPerResampling + 2) / 3;
      done = 0;
    } else if (done % sweepsPerResampling == 0) {
      resample(1 / temperatureAt(done) - 1 / temperatureAt(done - sweepsPerResampling));
    }
  }

  /// Systematic resampling, which leaves most lanes as they are.
  void resample(double betaStep) {
    const int64_t lowest = replicas.energy(replicas.lowestLane());
    std::array<double, laneCount> weights;
    double total = 0;
    for (unsigned lane = 0; lane < laneCount; ++lane)
      total += weights[lane] =
          std::exp(betaStep * static_cast<double>(lowest - replicas.energy(lane)));
    std::vector<unsigned> parents;
    std::vector<unsigned> vacant;
    double position = random.uniform();
    for (unsigned lane = 0; lane < laneCount; ++lane) {
      position += weights[lane] * laneCount / total;
      const auto copies = static_cast<unsigned>(position);
      position -= copies;
      if (copies == 0)
        vacant.push_back(lane);
      else
        parents.insert(parents.end(), copies - 1, lane);
    }
    for (size_t index = 0; index < std::min(parents.size(), vacant.size()); ++index)
      replicas.copyLane(parents[index], vacant[index]);
    spend(400 + vacant.size() * terms.size() / 2);
  }

  uint64_t sweepsPerResampling = 2;
  uint64_t done = 0; ///< Sweeps of this run.
};

} // namespace

const Heuristic populationAnnealing{"population_annealing", false, laneSearchBytes<0>,
                                    startSearch<PopulationAnnealing>};

} // namespace qopt::heuristics

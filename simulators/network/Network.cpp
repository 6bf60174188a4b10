#include "simulators/graph/Corrected.h"
#include "simulators/network/Evolution.h"
#include "simulators/network/Sampler.h"

#include <algorithm>
#include <cmath>

namespace qopt::network {
namespace {

class Plan final : public graph::CorrectedPlan {
public:
  Plan(Circuit circuit, Simulator &exact, Memory &memory, const SimulatorSettings &settings)
      : CorrectedPlan(exact, settings),
        network(std::move(circuit), {settings.mps.truncation, settings.mps.maxBond.value_or(1),
                                     settings.mps.maxBond.has_value()}),
        memory(memory) {
    if (!settings.mps.maxBond)
      chooseCap();
    forecast = network.forecast();
    requireMemory(false);
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;
  std::unique_ptr<SimulatedState> bindOnTrial(CircuitArguments arguments, Trial trial) override;
  const graph::BetheModel &model() const override { return network; }

  Estimate estimate(const Measurement &measurement, const CircuitArguments & /*arguments*/,
                    double /*budget*/) override {
    // With more neighbours, the bonds that fit are too small for depth, and each shot is slow.
    constexpr size_t mostUsualDegree = 5;
    const bool isSampled = measurement.kind == Measurement::Samples;
    if (measurement.kind != Measurement::Means && !isSampled)
      return {HUGE_VAL, "gives only means and samples"};
    const size_t degree = network.graph.largestDegree();
    if (isSampled && degree <= 2 && settings.mps.isLastResort)
      return {HUGE_VAL, "samples a line more slowly than an MPS"};
    requireMemory(settings.isSearching());
    const bool isTree = isSampled ? network.graph.isForest() : isTreeLike(*measurement.strings);
    const std::string text = "a tensor network with bonds of at most " +
                             std::to_string(forecast.largestBond) +
                             (forecast.reachesCap ? ", which may truncate" : "") +
                             (isTree ? "" : ", on a graph with cycles");
    // The number of shots is not known here, so this is the work of a thousand.
    const double work = forecast.work + (isSampled ? 1000 * forecast.shotWork : 0);
    if (isTree && !forecast.reachesCap)
      return {work, text};
    const Fallback::Grade grade = degree > mostUsualDegree && (isSampled || forecast.reachesCap)
                                      ? Fallback::Rough
                                  : hasShortCycles() ? Fallback::Corrected
                                                     : Fallback::Close;
    // Truncation is an error that message passing does not have.
    const double handicap = forecast.reachesCap ? 1.5 : 1;
    return {HUGE_VAL, text, {grade, handicap * forecast.work, isTree}};
  }

  void requireMemory(bool isDifferentiating) const {
    memory.require(bytesOf(forecast, isDifferentiating),
                   std::string(isDifferentiating ? "the gradient of " : "") +
                       "a tensor network with bonds of up to " +
                       std::to_string(forecast.largestBond),
                   "give a lower --max-bond");
  }

  NetworkModel network;
  std::optional<double> samplingError; ///< That was last measured.

private:
  double bytesOf(const Forecast &own, bool isDifferentiating) const {
    return 2 * own.bytes + settings.threads * own.scratchBytes +
           (isDifferentiating ? own.historyBytes : 0);
  }

  /// The largest that the memory and a budget of work allow.
  void chooseCap() {
    // Cycles leave an error that larger bonds cannot remove, so those get less time than a tree.
    // Short ones get less still, since their regions take several times the network's own work.
    const double budget = network.graph.isForest() ? 2e10 : hasShortCycles() ? 1.5e8 : 1e9;
    // The least one keeps a long circuit from losing all its accuracy.
    for (const size_t cap : {256, 128, 64, 48, 32, 24, 16, 12, 8}) {
      network.limits.cap = cap;
      const Forecast own = network.forecast();
      if (own.work <= budget && memory.fits(bytesOf(own, true)))
        return;
    }
  }

  Memory &memory;
  Forecast forecast;
};

class State final : public graph::CorrectedState {
public:
  State(const std::shared_ptr<graph::CorrectedPlan> &owner, CircuitArguments arguments,
        std::optional<Trial> trial)
      : CorrectedState("network", owner, std::move(arguments)), own(static_cast<Plan &>(*owner)),
        state(own.network, rotations, {own.settings.threads, own.settings.isSearching(), trial}) {
    own.requireMemory(own.settings.isSearching());
  }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    own.requireMemory(true);
    return CorrectedState::gradient(observable);
  }

  Samples sample(size_t shots, RandomStream &random) override {
    // Up to this work, the bonds are sampled as they are.
    constexpr double mostUncutWork = 1e9;
    // Beyond it, each may lose a weight whose effect stays below the noise of the shots.
    const double unseenWeight = std::min(1e-4, 0.5 / static_cast<double>(shots));
    using enum Sampler::Cycles;
    const Sampler::Cycles cycles = own.network.graph.isForest() ? None
                                   : own.hasShortCycles()       ? Short
                                                                : Long;
    Sampler sampler(own.network, simulated().finalSites(), cycles);
    std::vector<double> errors = state.truncationErrors();
    if (sampler.work() * static_cast<double>(shots) > mostUncutWork)
      sampler.compress(unseenWeight, errors);
    Samples samples = sampler.sample(shots, random, own.settings);
    // Fewer shots show no error beside their own noise, so one larger batch stands in for them all.
    constexpr size_t leastChecked = 200;
    if (cycles != None && shots >= leastChecked)
      own.samplingError = errorOf(samples);
    else if (cycles != None && !own.samplingError)
      own.samplingError = errorOf(sampler.sample(leastChecked, random, own.settings));
    own.settings.usage->noteError(
        std::hypot(errors.empty() ? 0 : std::ranges::max(errors), own.samplingError.value_or(0)));
    return samples;
  }

private:
  /// Of one term's mean over the samples: how far the bonds' correlations lie from their
  /// expectation values beyond the noise of the shots, and how far those may be wrong.
  double errorOf(const Samples &samples) {
    std::vector<PauliString> pairs;
    for (const Factors &edge : own.network.graph.factors)
      pairs.push_back({pauliFactor(Pauli::Z, edge[0]), pauliFactor(Pauli::Z, edge[1])});
    std::ranges::sort(pairs, precedes);
    const PauliList strings(std::move(pairs));
    std::vector<double> expected;
    const double ofExpected =
        own.settings.usage->errorOf([&] { expected = means(strings); }).value_or(0);
    const auto shots = static_cast<double>(samples.size());
    const auto count = static_cast<double>(strings.size());
    double bias = 0;
    double squares = 0;
    double noise = 0;
    for (size_t index = 0; const PauliString &pair : strings.strings()) {
      const double mean = expected[index++];
      double gap = -mean;
      for (size_t shot = 0; shot < samples.size(); ++shot)
        gap +=
            (samples.bit(shot, qubitOf(pair[0])) == samples.bit(shot, qubitOf(pair[1])) ? 1 : -1) /
            shots;
      bias += std::copysign(1, mean) * gap / count;
      squares += gap * gap / count;
      noise += (1 - mean * mean) / shots / count;
    }
    // The noise is taken off with two of its own standard deviations.
    const double excess = std::max(0.0, squares - noise * (1 + 2 * std::sqrt(2 / count)));
    return std::hypot(ofExpected, bias, std::sqrt(excess));
  }

  NetworkState &simulated() override {
    if (!isNoted) {
      state.finalSites();
      own.settings.usage->note(simulator);
      own.settings.usage->network = worseOf(own.settings.usage->network, state.quality);
      isNoted = true;
    }
    return state;
  }

  std::string_view offers() const override { return "'expect', 'spins', 'means' and 'sample'"; }

  Plan &own;
  NetworkState state;
  bool isNoted = false;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments), std::nullopt);
}

std::unique_ptr<SimulatedState> Plan::bindOnTrial(CircuitArguments arguments, Trial trial) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments), trial);
}

} // namespace
} // namespace qopt::network

std::unique_ptr<qopt::Simulator> qopt::makeNetworkSimulator(std::shared_ptr<Simulator> exact,
                                                            Memory &memory,
                                                            SimulatorSettings settings) {
  return std::make_unique<graph::CorrectedSimulator<network::Plan>>("network", std::move(exact),
                                                                    memory, std::move(settings));
}

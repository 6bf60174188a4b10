#include "simulators/belief/Layers.h"
#include "simulators/graph/Corrected.h"

#include <cmath>

namespace qopt::belief {
namespace {

class Plan final : public graph::CorrectedPlan {
public:
  Plan(Circuit circuit, Simulator &exact, Memory &memory, const SimulatorSettings &settings)
      : CorrectedPlan(exact, settings), layered(std::move(circuit)), memory(memory) {
    requireMemory(false);
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;
  const graph::BetheModel &model() const override { return layered; }

  Estimate estimate(const Measurement &measurement, const CircuitArguments & /*arguments*/,
                    double budget) override {
    if (measurement.kind != Measurement::Means)
      return {HUGE_VAL, "gives only means"};
    requireMemory(settings.isSearching());
    const double work = layered.work();
    const std::string text = "messages through " + countOf(layered.reach, "layer");
    if (work > budget)
      return {HUGE_VAL, text + " take longer"};
    if (isTreeLike(*measurement.strings))
      return {work, text + ", and no light cone has a cycle"};
    return {HUGE_VAL,
            text + ", with cycles in the light cones",
            {hasShortCycles() ? Fallback::Corrected : Fallback::Close, work}};
  }

  void requireMemory(bool isDifferentiating) const {
    memory.require(layered.bytes(settings.threads, isDifferentiating),
                   std::string(isDifferentiating ? "the gradient of " : "") +
                       "message passing through " + countOf(layered.reach, "layer"),
                   "use --simulator network");
  }

private:
  const LayeredModel layered;
  Memory &memory;
};

class State final : public graph::CorrectedState {
public:
  State(std::shared_ptr<graph::CorrectedPlan> plan, CircuitArguments arguments)
      : CorrectedState("belief", std::move(plan), std::move(arguments)) {}

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    static_cast<const Plan &>(*plan).requireMemory(true);
    return CorrectedState::gradient(observable);
  }

private:
  graph::BetheState &simulated() override {
    if (!messages) {
      plan->settings.usage->note(simulator);
      messages = plan->model().bind(rotations, plan->settings.threads);
    }
    return *messages;
  }

  std::unique_ptr<graph::BetheState> messages;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments));
}

} // namespace
} // namespace qopt::belief

std::unique_ptr<qopt::Simulator> qopt::makeBeliefSimulator(std::shared_ptr<Simulator> exact,
                                                           Memory &memory,
                                                           SimulatorSettings settings) {
  return std::make_unique<graph::CorrectedSimulator<belief::Plan>>("belief", std::move(exact),
                                                                   memory, std::move(settings));
}

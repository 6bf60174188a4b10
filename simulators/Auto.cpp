#include "core/Numbers.h"
#include "simulators/Parts.h"
#include "simulators/Registry.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace qopt {
namespace {

using Way = size_t;

class AutoSimulator final : public Simulator {
public:
  struct Contender : SimulatorEntry::Contender {
    std::string_view name;
    std::shared_ptr<Simulator> simulator; ///< Null for the parts, which come back to this one.
  };

  explicit AutoSimulator(SimulatorContext &context) : ways{{{20, 3e5}, "parts"}} {
    context.settings.mps.isLastResort = true;
    for (const SimulatorEntry &entry : allSimulators())
      if (entry.inAuto)
        ways.push_back({*entry.inAuto, entry.name, entry.make(context)});
    std::ranges::sort(ways, {}, &Contender::turn);
  }

  std::string_view name() const override { return "auto"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override;
  Way wayOf(std::string_view name) const {
    return std::ranges::find(ways, name, &Contender::name) - ways.begin();
  }

  std::vector<Contender> ways;
};

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  Plan(AutoSimulator &simulator, Circuit given)
      : circuit(std::move(given)), spins(spinStrings(circuit.qubits)), simulator(simulator),
        plans(simulator.ways.size()) {}

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                    double /*budget*/) override {
    return choose(measurement, arguments).estimate;
  }

  struct Choice {
    Measurement::Kind kind;
    PauliList strings;
    Way way = 0;
    Estimate estimate;
  };

  /// The first call for a measurement decides for all later ones, which keeps a search smooth.
  const Choice &choose(const Measurement &measurement, const CircuitArguments &arguments) {
    // Each call searches the kept choices one by one, so they are few.
    constexpr size_t mostKept = 16;
    const auto known = std::ranges::find_if(choices, [&](const Choice &choice) {
      return choice.kind == measurement.kind &&
             (choice.kind != Measurement::Means || choice.strings == *measurement.strings);
    });
    if (known != choices.end())
      return *known;
    if (choices.size() == mostKept)
      choices.pop_front();
    return choices.emplace_back(decide(measurement, arguments));
  }

  /// Throws if that way does not take the circuit.
  CircuitPlan &planOf(Way way) {
    if (!plans[way])
      plans[way] =
          !simulator.ways[way].simulator
              ? planInParts(circuit,
                            [this](Circuit part) { return simulator.plan(std::move(part)); })
              : simulator.ways[way].simulator->plan(circuit);
    return *plans[way];
  }

  const Circuit circuit;
  const PauliList spins;
  AutoSimulator &simulator;

private:
  Choice decide(const Measurement &measurement, const CircuitArguments &arguments) {
    Choice choice{measurement.kind, measurement.strings ? *measurement.strings : PauliList({})};
    const Way stateVector = simulator.wayOf("statevector");
    const Way parts = simulator.wayOf("parts");
    std::vector<Estimate> estimates(plans.size());
    std::vector<std::optional<NotApplicable>> refusals(plans.size());
    double least = HUGE_VAL;
    for (Way way = 0; way < plans.size(); ++way) {
      estimates[way].work = HUGE_VAL;
      // Only a small state vector beats a closed form.
      const bool hasClosedForm = std::isfinite(least) && choice.way < stateVector;
      if (least < simulator.ways[way].leastRival || (hasClosedForm && way > stateVector))
        continue;
      try {
        estimates[way] = planOf(way).estimate(measurement, arguments, least);
      } catch (const NotApplicable &error) {
        estimates[way].description = refusals[way].emplace(error).what();
      }
      if (estimates[way].work < least) {
        least = estimates[way].work;
        choice.way = way;
      }
    }
    if (std::isinf(least)) {
      const bool needsAll = measurement.kind == Measurement::Probabilities;
      choice.way = needsAll ? stateVector : refusals[parts] ? simulator.wayOf("mps") : parts;
      if (const std::optional<NotApplicable> &refusal = refusals[choice.way])
        throw NotApplicable(*refusal);
    }
    choice.estimate = {least, reasonFor(choice.way, estimates)};
    return choice;
  }

  std::string reasonFor(Way chosen, std::span<const Estimate> estimates) const {
    const double least = estimates[chosen].work;
    std::string text = std::string(simulator.ways[chosen].name) +
                       (std::isinf(least) ? ", since nothing is sure to be exact: "
                                          : ", the cheapest that is exact: ") +
                       estimates[chosen].description;
    for (size_t way = 0; way < estimates.size(); ++way) {
      const auto &[work, description] = estimates[way];
      if (way != chosen && !description.empty())
        text += "\n      not " + std::string(simulator.ways[way].name) + ": " +
                (std::isinf(work) ? description
                                  : "about " + formatReal(work / least, 2) + " times the work");
    }
    return text;
  }

  std::vector<std::shared_ptr<CircuitPlan>> plans;
  std::deque<Choice> choices;
};

class State final : public SimulatedState {
public:
  State(std::shared_ptr<Plan> plan, CircuitArguments arguments)
      : plan(std::move(plan)), arguments(std::move(arguments)),
        states(this->plan->simulator.ways.size()) {}

  double expect(const HamiltonianPtr &observable) override {
    return stateFor({Measurement::Means, observable->strings.get()}).expect(observable);
  }
  std::vector<double> spins() override {
    return stateFor({Measurement::Means, &plan->spins}).spins();
  }
  std::vector<double> means(const PauliList &strings) override {
    return stateFor({Measurement::Means, &strings}).means(strings);
  }
  std::vector<Level> distribution(const HamiltonianPtr &cost) override {
    return stateFor({Measurement::Probabilities}).distribution(cost);
  }
  std::vector<double> probabilities() override {
    return stateFor({Measurement::Probabilities}).probabilities();
  }
  Samples sample(size_t shots, RandomStream &random) override {
    return stateFor({Measurement::Samples}).sample(shots, random);
  }
  std::vector<double> entropies() override { return stateFor({Measurement::Entropy}).entropies(); }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    const auto *hamiltonian = std::get_if<HamiltonianPtr>(&observable);
    return stateFor(hamiltonian ? Measurement{Measurement::Means, (*hamiltonian)->strings.get()}
                                : Measurement{Measurement::Probabilities})
        .gradient(observable);
  }

private:
  SimulatedState &stateFor(const Measurement &measurement) {
    // Amplitudes that are already there cost nothing more.
    if (const auto &amplitudes = states[plan->simulator.wayOf("statevector")];
        amplitudes && measurement.kind != Measurement::Entropy)
      return *amplitudes;
    const Way way = plan->choose(measurement, arguments).way;
    if (!states[way])
      states[way] = plan->planOf(way).bind(arguments);
    return *states[way];
  }

  std::shared_ptr<Plan> plan;
  CircuitArguments arguments;
  std::vector<std::unique_ptr<SimulatedState>> states;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments));
}

std::shared_ptr<CircuitPlan> AutoSimulator::plan(Circuit circuit) {
  return std::make_shared<Plan>(*this, std::move(circuit));
}

} // namespace

std::shared_ptr<Simulator> makeAutoSimulator(SimulatorContext &context) {
  return std::make_shared<AutoSimulator>(context);
}

} // namespace qopt

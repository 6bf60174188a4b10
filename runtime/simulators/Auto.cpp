#include "core/Numbers.h"
#include "runtime/simulators/Parts.h"

#include <algorithm>
#include <cmath>
#include <deque>

namespace qopt {
namespace {

/// In the order in which they are asked. Each gets the least work so far as its budget.
enum Way : uint8_t { Analytic, StateVector, Parts, Lightcone, Mps, WayCount };
constexpr std::array<std::string_view, WayCount> wayNames{"analytic", "statevector", "parts",
                                                          "lightcone", "mps"};
/// Below this work, in nanoseconds, a way is not worth the search for a better one.
constexpr std::array<double, WayCount> leastRival{0, 0, 3e5, 3e5, 3e8};

class AutoSimulator final : public Simulator {
public:
  AutoSimulator(Compiler &compiler, Memory &memory, SimulatorSettings settings) {
    settings.mps.isLastResort = true;
    ways[Analytic] = makeAnalyticSimulator(settings);
    ways[StateVector] = makeStateVectorSimulator(compiler, memory, settings);
    ways[Lightcone] = makeLightconeSimulator(ways[StateVector], settings);
    ways[Mps] = makeMpsSimulator(memory, std::move(settings));
  }

  std::string_view name() const override { return "auto"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override;

  std::array<std::shared_ptr<Simulator>, WayCount> ways;
};

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  Plan(AutoSimulator &simulator, Circuit given)
      : circuit(std::move(given)), spins(spinStrings(circuit.qubits)), simulator(simulator) {}

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                    double /*budget*/) override {
    return choose(measurement, arguments).estimate;
  }

  struct Choice {
    Measurement::Kind kind;
    PauliList strings;
    Way way = Mps;
    Estimate estimate;
  };

  /// The first call for a measurement decides for all later ones, which keeps a search smooth.
  const Choice &choose(const Measurement &measurement, const CircuitArguments &arguments) {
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
          way == Parts
              ? planInParts(circuit,
                            [this](Circuit part) { return simulator.plan(std::move(part)); })
              : simulator.ways[way]->plan(circuit);
    return *plans[way];
  }

  const Circuit circuit;
  const PauliList spins;

private:
  Choice decide(const Measurement &measurement, const CircuitArguments &arguments) {
    Choice choice{measurement.kind, measurement.strings ? *measurement.strings : PauliList({})};
    std::array<Estimate, WayCount> estimates;
    std::array<std::optional<Error>, WayCount> refusals;
    double least = HUGE_VAL;
    for (const Way way : {Analytic, StateVector, Parts, Lightcone, Mps}) {
      estimates[way].work = HUGE_VAL;
      if (least < leastRival[way] || (choice.way == Analytic && way > StateVector))
        continue;
      try {
        estimates[way] = planOf(way).estimate(measurement, arguments, least);
      } catch (const Error &error) {
        estimates[way].description = refusals[way].emplace(error).what();
      }
      if (estimates[way].work < least) {
        least = estimates[way].work;
        choice.way = way;
      }
    }
    if (std::isinf(least)) {
      const bool needsAll = measurement.kind == Measurement::Probabilities;
      choice.way = needsAll ? StateVector : refusals[Parts] ? Mps : Parts;
      if (const std::optional<Error> &refusal = refusals[choice.way])
        throw Error(*refusal);
    }
    choice.estimate = {least, reasonFor(choice.way, estimates)};
    return choice;
  }

  static std::string reasonFor(Way chosen, std::span<const Estimate> estimates) {
    const double least = estimates[chosen].work;
    std::string text = std::string(wayNames[chosen]) +
                       (std::isinf(least) ? ", since nothing is sure to be exact: "
                                          : ", the cheapest that is exact: ") +
                       estimates[chosen].description;
    for (size_t way = 0; way < WayCount; ++way) {
      const auto &[work, description] = estimates[way];
      if (way != chosen && !description.empty())
        text += "\n      not " + std::string(wayNames[way]) + ": " +
                (std::isinf(work) ? description
                                  : "about " + formatReal(work / least, 2) + " times the work");
    }
    return text;
  }

  AutoSimulator &simulator;
  std::array<std::shared_ptr<CircuitPlan>, WayCount> plans;
  std::deque<Choice> choices;
};

class State final : public SimulatedState {
public:
  State(std::shared_ptr<Plan> plan, CircuitArguments arguments)
      : plan(std::move(plan)), arguments(std::move(arguments)) {}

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
    if (states[StateVector] && measurement.kind != Measurement::Entropy)
      return *states[StateVector];
    const Way way = plan->choose(measurement, arguments).way;
    if (!states[way])
      states[way] = plan->planOf(way).bind(arguments);
    return *states[way];
  }

  std::shared_ptr<Plan> plan;
  CircuitArguments arguments;
  std::array<std::unique_ptr<SimulatedState>, WayCount> states;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments));
}

std::shared_ptr<CircuitPlan> AutoSimulator::plan(Circuit circuit) {
  return std::make_shared<Plan>(*this, std::move(circuit));
}

} // namespace

std::unique_ptr<Simulator> makeAutoSimulator(Compiler &compiler, Memory &memory,
                                             SimulatorSettings settings) {
  return std::make_unique<AutoSimulator>(compiler, memory, std::move(settings));
}

} // namespace qopt

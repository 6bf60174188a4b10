#include "simulators/Cones.h"
#include "simulators/Termwise.h"

#include <algorithm>
#include <cmath>
#include <list>
#include <map>
#include <unordered_map>

// The mean of a string depends only on the instructions in its past light cone. On a sparse cost
// those are few, and many cones are alike.

namespace qopt {
namespace {

/// Each qubit doubles the state of a cone, which has four billion amplitudes at this width.
constexpr size_t widestCone = 32;

struct Shape {
  Circuit circuit;
  HamiltonianPtr observable;
  std::shared_ptr<CircuitPlan> plan;
};

/// The cones of a list of strings.
struct LightCones {
  struct Instance {
    size_t shape;
    Sourcing sourcing;
  };
  struct Job {
    const Shape *shape;
    CircuitArguments arguments;
    std::vector<size_t> terms;
  };

  /// Cones of one shape and with the same values are simulated once.
  std::vector<Job> jobsFor(const CircuitArguments &whole) const {
    std::vector<Job> jobs;
    std::map<std::pair<size_t, std::vector<double>>, size_t> known;
    for (size_t term = 0; const auto &[shape, sourcing] : instances) {
      CircuitArguments arguments = sourcing.argumentsFrom(whole);
      std::vector<double> values = arguments.scalars;
      for (const auto &array : arguments.arrays)
        values.insert(values.end(), array->begin(), array->end());
      const auto [entry, isNew] = known.try_emplace({shape, std::move(values)}, jobs.size());
      if (isNew)
        jobs.push_back({&shapes[shape], std::move(arguments)});
      jobs[entry->second].terms.push_back(term++);
    }
    return jobs;
  }

  PauliList strings;
  std::vector<Shape> shapes;
  std::vector<Instance> instances;
};

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  Plan(Circuit given, Simulator &inner, const SimulatorSettings &settings)
      : circuit(std::move(given)), settings(settings), inner(inner), finder(circuit) {
    if (circuit.start.kind == StartKind::Dicke)
      throw NotApplicable(
          "light cones need a product state to start from, and a Dicke state is none",
          "use --simulator auto");
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                    double budget) override {
    if (measurement.kind != Measurement::Means)
      return {HUGE_VAL, "gives only means"};
    // No cone that is wider can be within the budget, and the whole register gains nothing.
    const double widest = std::min({std::log2(budget), static_cast<double>(widestCone),
                                    std::isinf(budget) ? HUGE_VAL : circuit.qubits - 1.0});
    const std::vector<LightCones::Job> jobs =
        lightConesOf(*measurement.strings, static_cast<size_t>(widest)).jobsFor(arguments);
    double work = 2000 * static_cast<double>(measurement.strings->size());
    uint32_t qubits = 0;
    for (const auto &[shape, values, terms] : jobs) {
      work += shape->plan->estimate(measurement, values, budget).work;
      qubits = std::max(qubits, shape->circuit.qubits);
    }
    return {work, countOf(jobs.size(), "distinct cone") + " of up to " + countOf(qubits, "qubit") +
                      " for " + countOf(measurement.strings->size(), "term")};
  }

  /// Valid until the next call.
  const LightCones &lightConesOf(const PauliList &strings, size_t widest = widestCone) {
    // A few observables can alternate without having their cones found again.
    constexpr size_t mostKept = 4;
    if (const auto found = std::ranges::find(knownCones, strings, &LightCones::strings);
        found != knownCones.end())
      return *found;
    LightCones lightCones{strings};
    std::unordered_multimap<size_t, size_t> byHash;
    for (const PauliString &string : strings.strings()) {
      settings.poll();
      const std::optional<Cone> cone = finder.coneOf(string, widest);
      if (!cone)
        throw NotApplicable("the light cone of " + toString(string) + " has more than " +
                                countOf(widest, "qubit"),
                            "use fewer layers, or --simulator mps");
      add(lightCones, byHash, *cone, string);
    }
    knownCones.push_front(std::move(lightCones));
    if (knownCones.size() > mostKept)
      knownCones.pop_back();
    return knownCones.front();
  }

  const Circuit circuit;
  const SimulatorSettings &settings;

private:
  void add(LightCones &lightCones, std::unordered_multimap<size_t, size_t> &byHash,
           const Cone &cone, PauliString string) {
    auto [own, sourcing] = subcircuit(circuit, cone.instructions, cone.qubits);
    for (uint32_t &factor : string)
      factor = pauliFactor(letterOf(factor),
                           std::ranges::find(cone.qubits, qubitOf(factor)) - cone.qubits.begin());
    std::sort(string.begin(), string.end());
    const size_t hash = own.hash();
    const auto [first, end] = byHash.equal_range(hash);
    auto found = std::find_if(first, end, [&](auto entry) {
      const Shape &shape = lightCones.shapes[entry.second];
      return (*shape.observable->strings)[0] == string && shape.circuit == own;
    });
    if (found == end) {
      found = byHash.emplace(hash, lightCones.shapes.size());
      lightCones.shapes.push_back(
          {own, std::make_shared<Hamiltonian>(TermSum({string, 1}), 0), inner.plan(own)});
    }
    lightCones.instances.push_back({found->second, std::move(sourcing)});
  }

  Simulator &inner;
  const ConeFinder finder;
  std::list<LightCones> knownCones;
};

class State final : public TermwiseState {
public:
  State(std::shared_ptr<Plan> owner, CircuitArguments arguments)
      : TermwiseState("lightcone", owner->circuit.qubits), plan(std::move(owner)),
        arguments(std::move(arguments)) {}

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    const Hamiltonian &hamiltonian = *std::get<HamiltonianPtr>(observable);
    const LightCones &lightCones = plan->lightConesOf(*hamiltonian.strings);
    const Usage::Within within(*plan->settings.usage, simulator);
    std::vector<double> derivatives(arguments.scalars.size());
    for (const auto &[shape, values, terms] : lightCones.jobsFor(arguments)) {
      const auto own = shape->plan->bind(values)->gradient(shape->observable);
      if (!own)
        return std::nullopt;
      for (const size_t term : terms)
        lightCones.instances[term].sourcing.addGradient(*own, hamiltonian.coefficients[term],
                                                        derivatives);
    }
    return derivatives;
  }

  std::vector<double> means(const PauliList &strings) override {
    const Usage::Within within(*plan->settings.usage, simulator);
    std::vector<double> result(strings.size());
    for (const auto &[shape, values, terms] : plan->lightConesOf(strings).jobsFor(arguments)) {
      const double mean = shape->plan->bind(values)->expect(shape->observable);
      for (const size_t term : terms)
        result[term] = mean;
    }
    return result;
  }

private:
  std::shared_ptr<Plan> plan;
  CircuitArguments arguments;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments));
}

class LightconeSimulator final : public Simulator {
public:
  LightconeSimulator(std::shared_ptr<Simulator> inner, SimulatorSettings settings)
      : inner(std::move(inner)), settings(std::move(settings)) {}

  std::string_view name() const override { return "lightcone"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override {
    return std::make_shared<Plan>(std::move(circuit), *inner, settings);
  }

private:
  std::shared_ptr<Simulator> inner;
  SimulatorSettings settings;
};

} // namespace

std::unique_ptr<Simulator> makeLightconeSimulator(std::shared_ptr<Simulator> inner,
                                                  SimulatorSettings settings) {
  return std::make_unique<LightconeSimulator>(std::move(inner), std::move(settings));
}

} // namespace qopt

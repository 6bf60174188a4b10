#include "core/Parallel.h"
#include "core/Polling.h"
#include "simulators/Termwise.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstring>
#include <unordered_map>

// One QAOA layer on a quadratic cost with fields (Ozaeta et al., arXiv:2012.03421). The mixer turns
// Z_u into cos(b_u) Z_u + sin(b_u) Y_u. Before it, with a_u and a_uv the cost's rotation angles,
//
//   <Y_u>     = sin(a_u) prod_w cos(a_uw)
//   <Y_u Z_v> = cos(a_u) sin(a_uv) prod_(w != v) cos(a_uw)
//   <Y_u Y_v> = (P(-1) - P(1)) / 2, where P(s) = cos(a_u + s a_v) prod_w cos(a_uw + s a_vw)

namespace qopt {
namespace {

/// A number with its derivatives by the times of the cost and the mixer.
struct Dual {
  double value = 0;
  double byCost = 0;
  double byMixer = 0;

  Dual operator+(Dual other) const {
    return {value + other.value, byCost + other.byCost, byMixer + other.byMixer};
  }
  Dual operator-(Dual other) const {
    return {value - other.value, byCost - other.byCost, byMixer - other.byMixer};
  }
  Dual operator*(Dual other) const {
    return {value * other.value, byCost * other.value + value * other.byCost,
            byMixer * other.value + value * other.byMixer};
  }
};

template <typename Number>
struct Turn {
  Turn() = default;
  Turn(double weight, double time, bool isCost) {
    const double angle = checkedAngle(2 * weight * time);
    cos = Number{std::cos(angle)};
    sin = Number{std::sin(angle)};
    if constexpr (std::is_same_v<Number, Dual>) {
      (isCost ? cos.byCost : cos.byMixer) = -2 * weight * sin.value;
      (isCost ? sin.byCost : sin.byMixer) = 2 * weight * cos.value;
    }
  }

  Number cos{1};
  Number sin{0};
};

bool isQuadratic(const PauliList &strings) {
  return strings.isDiagonal() && std::ranges::all_of(strings.strings(), [](const auto &string) {
           return string.size() == 1 || string.size() == 2;
         });
}

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  struct Coupling {
    uint32_t other;
    uint32_t term;
  };

  Plan(const Circuit &circuit, const SimulatorSettings &settings)
      : settings(settings), cost(stepOf(circuit, 0)), mixer(stepOf(circuit, 1)),
        couplings(circuit.qubits), fields(circuit.qubits) {
    const bool isMixer = std::ranges::all_of(mixer.strings->strings(), [](const auto &string) {
      return string.size() == 1 && letterOf(string[0]) == Pauli::X;
    });
    if (!isMixer)
      refuse("its second step is not a sum of X");
    if (!isQuadratic(*cost.strings))
      refuse("its cost has terms other than Z and ZZ");
    for (uint32_t term = 0; const PauliString &string : cost.strings->strings()) {
      for (size_t side = 0; string.size() == 2 && side < 2; ++side)
        couplings[qubitOf(string[side])].push_back({qubitOf(string[1 - side]), term});
      if (string.size() == 1)
        fields[qubitOf(string[0])] = term;
      firstPair += string.size() == 1 && firstPair == term;
      ++term;
    }
    for (std::vector<Coupling> &row : couplings)
      std::ranges::sort(row, {}, &Coupling::other);
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments & /*arguments*/,
                    double /*budget*/) override {
    if (measurement.kind != Measurement::Means || !isQuadratic(*measurement.strings))
      return {HUGE_VAL, "gives only the means of Z and ZZ"};
    return {workFor(*measurement.strings), "the closed form of one QAOA layer"};
  }

  double workFor(const PauliList &strings) const {
    const auto terms = static_cast<double>(cost.strings->size());
    return 30 * terms + 8 * static_cast<double>(strings.size()) * terms /
                            static_cast<double>(couplings.size() + 1);
  }

  /// For each spin, the product of the cosines of its couplings. A loop that changes only the
  /// fields finds it here again.
  const std::vector<double> &dampingOf(std::span<const double> coefficients, double time) {
    // This many numbers take 32 MiB, beyond which the cache starts afresh.
    constexpr size_t mostKept = 1 << 22;
    const auto weights = coefficients.subspan(firstPair);
    if (std::exchange(dampedTime, time) != time ||
        dampings.size() * (weights.size() + couplings.size()) > mostKept)
      dampings.clear();
    uint64_t key = 0;
    for (const double weight : weights)
      key += std::bit_cast<uint64_t>(weight);
    const auto [first, end] = dampings.equal_range(key);
    for (auto known = first; known != end; ++known)
      if (weights.empty() ||
          std::memcmp(known->second.weights.data(), weights.data(), weights.size_bytes()) == 0)
        return known->second.products;
    Damping damping{{weights.begin(), weights.end()}, std::vector<double>(couplings.size(), 1)};
    for (size_t term = firstPair; term < coefficients.size(); ++term) {
      if (const PauliString &string = (*cost.strings)[term]; string.size() == 2) {
        const double cosine = Turn<double>(coefficients[term], time, true).cos;
        for (const uint32_t factor : string)
          damping.products[qubitOf(factor)] *= cosine;
      }
    }
    return dampings.emplace(key, std::move(damping))->second.products;
  }

  /// The mean of each Z.
  std::vector<double> spinsAt(const CircuitArguments &arguments) {
    const auto costs = cost.keptCoefficients(arguments);
    const double time = cost.time.in(arguments);
    const std::vector<double> &damping = dampingOf(*costs, time);
    std::vector<double> spins(couplings.size());
    const auto weights = mixer.keptCoefficients(arguments);
    double sine = 0;
    for (size_t term = 0; term < weights->size(); ++term) {
      if (term == 0 || (*weights)[term] != (*weights)[term - 1])
        sine = Turn<double>((*weights)[term], mixer.time.in(arguments), false).sin;
      const uint32_t qubit = qubitOf((*mixer.strings)[term][0]);
      if (const std::optional<uint32_t> field = fields[qubit])
        spins[qubit] = sine * damping[qubit] * std::sin(checkedAngle(2 * time * (*costs)[*field]));
    }
    return spins;
  }

  const SimulatorSettings &settings;
  const EvolveStep cost;
  const EvolveStep mixer;
  std::vector<std::vector<Coupling>> couplings;

private:
  struct Damping {
    std::vector<double> weights;
    std::vector<double> products;
  };

  std::vector<std::optional<uint32_t>> fields; ///< The term of each.
  size_t firstPair = 0;
  double dampedTime = 0;
  std::unordered_multimap<uint64_t, Damping> dampings;

  [[noreturn]] static void refuse(const std::string &reason) {
    throw NotApplicable(
        "this circuit has no closed form: " + reason,
        "'analytic' takes 'start plus', a quadratic cost and a mixer; use --simulator auto");
  }

  static EvolveStep stepOf(const Circuit &circuit, size_t index) {
    if (circuit.start.kind != StartKind::Plus || circuit.steps.size() != 2 ||
        !std::holds_alternative<EvolveStep>(circuit.steps[index]))
      refuse("it is not one QAOA layer");
    return std::get<EvolveStep>(circuit.steps[index]);
  }
};

template <typename Number>
class Formulas {
public:
  Formulas(const Plan &plan, const CircuitArguments &arguments)
      : plan(plan), fields(plan.couplings.size()), mixers(fields.size()), rows(fields.size()) {
    const auto costs = plan.cost.keptCoefficients(arguments);
    std::vector<Turn<Number>> turns;
    for (const PauliString &string : plan.cost.strings->strings()) {
      Polling::poll();
      turns.emplace_back((*costs)[turns.size()], plan.cost.time.in(arguments), true);
      if (string.size() == 1)
        fields[qubitOf(string[0])] = turns.back();
    }
    for (size_t qubit = 0; qubit < rows.size(); ++qubit) {
      rows[qubit].reserve(plan.couplings[qubit].size() + 1);
      for (const auto [other, term] : plan.couplings[qubit])
        rows[qubit].push_back({other, turns[term]});
      rows[qubit].push_back({UINT32_MAX});
    }
    const auto weights = plan.mixer.keptCoefficients(arguments);
    for (size_t term = 0; const PauliString &string : plan.mixer.strings->strings())
      mixers[qubitOf(string[0])] = {(*weights)[term++], plan.mixer.time.in(arguments), false};
  }

  std::vector<Number> means(const PauliList &strings) const {
    // A task takes this many terms, which share the cost of handing it out and of a poll.
    constexpr size_t chunk = 256;
    // Less work than this stays on one thread, since sharing it has a fixed cost.
    constexpr double leastShared = 2e5;
    if (!isQuadratic(strings))
      throw NotApplicable("the simulator 'analytic' gives only the means of Z and ZZ terms",
                          "use --simulator auto");
    std::vector<Number> values(strings.size());
    parallelFor((strings.size() + chunk - 1) / chunk,
                plan.workFor(strings) < leastShared ? 1 : plan.settings.threads, [&](size_t part) {
                  plan.settings.poll();
                  for (size_t term = part * chunk;
                       term < std::min(strings.size(), (part + 1) * chunk); ++term)
                    values[term] = strings[term].size() == 1
                                       ? spin(qubitOf(strings[term][0]))
                                       : pair(qubitOf(strings[term][0]), qubitOf(strings[term][1]));
                });
    return values;
  }

private:
  struct Neighbour {
    uint32_t qubit;
    Turn<Number> turn;
  };

  Number spin(uint32_t qubit) const {
    Number product = mixers[qubit].sin * fields[qubit].sin;
    for (const Neighbour &neighbour : rows[qubit])
      product = product * neighbour.turn.cos;
    return product;
  }

  Number pair(uint32_t u, uint32_t v) const {
    const Turn<Number> none;
    Number aroundU{1};
    Number aroundV{1};
    Number together{1};
    Number apart{1};
    const auto include = [&](const Turn<Number> &atU, const Turn<Number> &atV) {
      aroundU = aroundU * atU.cos;
      aroundV = aroundV * atV.cos;
      const Number cosines = atU.cos * atV.cos;
      const Number sines = atU.sin * atV.sin;
      together = together * (cosines - sines);
      apart = apart * (cosines + sines);
    };
    include(fields[u], fields[v]);
    Number link{0};
    for (const Neighbour *left = rows[u].data(), *right = rows[v].data();;) {
      const uint32_t other = std::min(left->qubit, right->qubit);
      if (other == UINT32_MAX)
        break;
      const Turn<Number> &atU = left->qubit == other ? left++->turn : none;
      const Turn<Number> &atV = right->qubit == other ? right++->turn : none;
      if (other == v)
        link = atU.sin;
      else if (other != u)
        include(atU, atV);
    }
    return link *
               (mixers[u].sin * mixers[v].cos * aroundU + mixers[u].cos * mixers[v].sin * aroundV) +
           Number{0.5} * mixers[u].sin * mixers[v].sin * (apart - together);
  }

  const Plan &plan;
  std::vector<Turn<Number>> fields;
  std::vector<Turn<Number>> mixers;
  std::vector<std::vector<Neighbour>> rows; ///< Each ends with a neighbour that does not turn.
};

class State final : public TermwiseState {
public:
  State(std::shared_ptr<Plan> owner, CircuitArguments arguments)
      : TermwiseState("analytic", owner->couplings.size()), plan(std::move(owner)),
        arguments(std::move(arguments)) {}

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    const Hamiltonian &hamiltonian = *std::get<HamiltonianPtr>(observable);
    Dual sum;
    for (size_t term = 0;
         const Dual mean : Formulas<Dual>(*plan, arguments).means(*hamiltonian.strings))
      sum = sum + Dual{hamiltonian.coefficients[term++]} * mean;
    std::vector<double> derivatives(arguments.scalars.size());
    for (const auto &[time, slope] :
         {std::pair(plan->cost.time, sum.byCost), std::pair(plan->mixer.time, sum.byMixer)})
      if (time.argument)
        derivatives[*time.argument] += slope;
    return derivatives;
  }

  std::vector<double> means(const PauliList &strings) override {
    plan->settings.usage->note(simulator);
    if (!strings.isOneQubit() || !strings.isDiagonal())
      return Formulas<double>(*plan, arguments).means(strings);
    const std::vector<double> spins = plan->spinsAt(arguments);
    std::vector<double> values(strings.size());
    for (size_t term = 0; term < values.size(); ++term)
      values[term] = spins[qubitOf(strings[term][0])];
    return values;
  }

private:
  std::shared_ptr<Plan> plan;
  CircuitArguments arguments;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments));
}

class AnalyticSimulator final : public Simulator {
public:
  explicit AnalyticSimulator(SimulatorSettings settings) : settings(std::move(settings)) {}

  std::string_view name() const override { return "analytic"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override {
    return std::make_shared<Plan>(circuit, settings);
  }

private:
  SimulatorSettings settings;
};

} // namespace

std::unique_ptr<Simulator> makeAnalyticSimulator(SimulatorSettings settings) {
  return std::make_unique<AnalyticSimulator>(std::move(settings));
}

} // namespace qopt

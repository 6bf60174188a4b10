#include "core/Numbers.h"
#include "simulators/Termwise.h"
#include "simulators/mps/Adjoint.h"
#include "simulators/mps/Observables.h"
#include "synthesis/Placement.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <set>

namespace qopt::mps {
namespace {

/// The bond counts the ones that are still to come, above the fewest that they can be.
template <typename Number>
Tensors<Number> dickeState(uint32_t sites, uint32_t ones) {
  const auto fewest = [&](uint32_t site) { return ones - std::min(ones, site); };
  const auto most = [&](uint32_t site) { return std::min(ones, sites - site); };
  Tensors<Number> tensors;
  for (uint32_t site = 0; site < sites; ++site) {
    Matrix<Number> &tensor = tensors.emplace_back(most(site) - fewest(site) + 1,
                                                  2 * (most(site + 1) - fewest(site + 1) + 1));
    for (uint32_t rest = fewest(site); rest <= most(site); ++rest) {
      const double probability = static_cast<double>(rest) / (sites - site);
      for (const uint32_t bit : {0, 1})
        if (probability != 1 - bit)
          tensor(rest - fewest(site), bit + 2 * (rest - bit - fewest(site + 1))) =
              std::sqrt(bit == 1 ? probability : 1 - probability);
    }
  }
  return tensors;
}

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  Plan(Circuit given, Memory &memory, const SimulatorSettings &settings)
      : circuit(std::move(given)), instructions(instructionsOf(circuit)), memory(memory),
        settings(settings) {
    // This estimate lets too long a circuit be refused before its operations are built.
    constexpr double bytesPerRotation = 400;
    memory.require(bytesPerRotation * static_cast<double>(instructions.size()),
                   "an MPS simulation of " + countOf(instructions.size(), "rotation"),
                   "use fewer Trotter steps or layers");
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;
  std::unique_ptr<SimulatedState> bindOnTrial(CircuitArguments arguments, Trial trial) override;

  const std::vector<uint32_t> &sites() {
    return chosenSites ? *chosenSites
                       : chosenSites.emplace(chooseSites(circuit.qubits, instructions));
  }

  Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                    double budget) override {
    // Up to this cut width, the entanglement of a deep circuit often stays within reach.
    constexpr size_t widestHopeful = 4;
    // Beyond this, the search for an order takes longer than it is likely to gain.
    constexpr size_t widestOrdered = 12;
    // A gradient may follow, which takes many times the work of the state.
    const double handicap = measurement.kind == Measurement::Means ? 20 : 1;
    if (measurement.kind == Measurement::Probabilities && settings.mps.isLastResort)
      return {HUGE_VAL, "gains nothing when all probabilities are listed"};
    const size_t width = cutWidthOf(circuit.qubits, instructions);
    const bool isHopeful = width <= widestHopeful && measurement.kind != Measurement::Probabilities;
    // It is the first of the rough ones, since it soon gives up where it is hopeless.
    const Fallback fallback{Fallback::Rough, 0, isHopeful};
    if (std::isfinite(budget) && width > (budget < 1e9 ? widestHopeful : widestOrdered))
      return {HUGE_VAL, "about " + countOf(width, "qubit") + " interact across a cut", fallback};
    const bool keepsOrder = measurement.kind == Measurement::Entropy;
    const std::vector<uint32_t> order = keepsOrder ? synthesis::identity(circuit.qubits) : sites();
    const Forecast forecast(circuit, operationsOf(circuit, instructions, order, arguments, true));
    const size_t cap = capFor(forecast);
    const bool isExact = forecast.largestBond() <= static_cast<double>(cap);
    return {isExact ? handicap * forecast.work(cap) : HUGE_VAL,
            std::string(forecast.isReal ? "real" : "complex") + " tensors" +
                (std::ranges::is_sorted(order) ? "" : " in a new order") + ", bonds of at most " +
                (isExact ? formatReal(forecast.largestBond())
                         : std::to_string(cap) + ", which may truncate") +
                ", up to " + formatBytes(forecast.bytes(cap)),
            fallback};
  }

  /// The user's cap, or the largest that the memory and a budget of work allow. Throws if the state
  /// may not fit.
  size_t capFor(const Forecast &forecast) const {
    // The default cap is halved until the work is within this, trading accuracy for time.
    constexpr double budget = 2e10;
    // The halving stops here, so that a long circuit does not lose all its accuracy.
    constexpr size_t leastDefault = 32;
    size_t cap = settings.mps.maxBond.value_or(512);
    while (!settings.mps.maxBond && cap > leastDefault &&
           (forecast.work(cap) > budget || !memory.fits(forecast.bytes(cap))))
      cap /= 2;
    if (memory.fits(forecast.bytes(cap)))
      return cap;
    size_t fitting = std::bit_floor(cap);
    while (fitting > 0 && !memory.fits(forecast.bytes(fitting)))
      fitting /= 2;
    memory.refuse(forecast.bytes(cap),
                  "an MPS of " + countOf(circuit.qubits, "qubit") + " with bonds of up to " +
                      std::to_string(cap),
                  fitting > 0 ? "--max-bond " + std::to_string(fitting) + " would fit"
                              : "raise --memory-limit");
  }

  const Circuit circuit;
  const std::vector<Instruction> instructions;
  Memory &memory;
  const SimulatorSettings &settings;
  /// By how much the gradients of this circuit may together pass the work of finite differences.
  double spareWork = 1e8;

private:
  std::optional<std::vector<uint32_t>> chosenSites;
};

class State final : public TermwiseState {
public:
  State(std::shared_ptr<Plan> owner, CircuitArguments arguments, std::optional<Trial> trial)
      : TermwiseState("mps", owner->circuit.qubits), plan(std::move(owner)),
        arguments(std::move(arguments)), trial(trial) {}
  ~State() override { plan->memory.discharge(charged); }

  double expect(const HamiltonianPtr &observable) override {
    double value = 0;
    const std::optional<double> error =
        plan->settings.usage->errorOf([&] { value = TermwiseState::expect(observable); });
    double size = 0;
    for (const double coefficient : observable->coefficients)
      size += std::abs(coefficient);
    if (error)
      plan->settings.usage->noteError(*error * size);
    return value;
  }

  Samples sample(size_t shots, RandomStream &random) override {
    const std::vector<uint32_t> qubitAt = synthesis::orderOf(plan->sites());
    return measured<Samples>(
        plan->sites(), [&](const auto &measure) { return measure.sample(shots, qubitAt, random); });
  }

  /// The cuts are those of the qubits' own order.
  std::vector<double> entropies() override {
    return measured<std::vector<double>>(synthesis::identity(qubits),
                                         [](const auto &measure) { return measure.entropies(); });
  }

  std::vector<double> probabilities() override {
    plan->memory.require(std::ldexp(4 * sizeof(Complex), static_cast<int>(qubits)),
                         "the list of probabilities of " + countOf(qubits, "qubit"),
                         "use sample or expect instead");
    return measured<std::vector<double>>(plan->sites(), [&](const auto &measure) {
      const auto amplitudes = measure.amplitudes();
      std::vector<double> probabilities(amplitudes.size());
      for (uint64_t basis = 0; basis < probabilities.size(); ++basis) {
        uint64_t index = 0;
        for (uint32_t qubit = 0; qubit < qubits; ++qubit)
          index |= (basis >> qubit & 1) << plan->sites()[qubit];
        probabilities[basis] = std::norm(amplitudes[index]);
      }
      return probabilities;
    });
  }

  std::vector<Level> distribution(const HamiltonianPtr &cost) override {
    return levelsOf(probabilities(), *cost);
  }

  std::vector<double> means(const PauliList &strings) override {
    std::vector<PauliString> placed;
    for (const PauliString &string : strings.strings())
      placed.push_back(onSites(string, plan->sites()));
    return measured<std::vector<double>>(
        plan->sites(), [&](const auto &measure) { return measure.means(placed); });
  }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    // The adjoint method follows the exact circuit. Past this loss, the values that a search sees
    // are those of another function, whose slope only differences give.
    constexpr double mostDiscarded = 1e-4;
    const double expectation = expectationOf(observable);
    if (quality.discardedWeight > mostDiscarded)
      return std::nullopt;
    double budget = plan->spareWork + workOfDifferences();
    if (expectedAdjointWork() > budget)
      return std::nullopt;
    auto derivatives = byAdjoint({plan->circuit, plan->instructions, plan->sites(), arguments,
                                  plan->memory, plan->settings, quality.discardedWeight, budget},
                                 observable, expectation);
    plan->spareWork = std::clamp(budget, 0.0, plan->spareWork);
    return derivatives;
  }

private:
  std::optional<std::vector<double>> byAdjoint(const Adjoint &adjoint, const Observable &observable,
                                               double expectation) const {
    const auto *real = std::get_if<Tensors<double>>(&tensors);
    if (!real)
      return adjoint.gradient(std::get<Tensors<Complex>>(tensors), observable, expectation);
    if (isReal(observable))
      return adjoint.gradient(*real, observable, expectation);
    Tensors<Complex> widened;
    for (const Matrix<double> &tensor : *real)
      std::ranges::copy(tensor.values,
                        widened.emplace_back(tensor.rows, tensor.columns).values.begin());
    return adjoint.gradient(std::move(widened), observable, expectation);
  }

  /// Without a Hamiltonian's constant.
  double expectationOf(const Observable &observable) {
    const auto dot = [](const std::vector<double> &left, const std::vector<double> &right) {
      return std::inner_product(left.begin(), left.end(), right.begin(), 0.0);
    };
    if (const auto *sum = std::get_if<HamiltonianPtr>(&observable))
      return dot((*sum)->coefficients, means(*(*sum)->strings));
    if (const auto *listed = std::get_if<BasisWeights>(&observable))
      return dot(listed->weights, probabilities());
    const auto &levels = std::get<LevelWeights>(observable);
    double total = 0;
    for (size_t index = 0; const Level &level : distribution(levels.cost))
      total += levels.weights[index++] * level.probability;
    return total;
  }

  /// A sum of local terms about triples the bonds, unless the chain is too short for that. The way
  /// back then meets its largest bonds in about twice as many cuts.
  double expectedAdjointWork() const {
    const double room =
        std::exp2(std::floor(qubits / 2.0)) / static_cast<double>(quality.bondDimension);
    return 2 * std::pow(std::clamp(room, 1.0, 3.0), 3) * work;
  }

  /// Equal angles are taken to come from one parameter, unless they are 0. A step away from 0
  /// raises the bonds, which the forecast allows for. A low cap would cut that step off, so it is
  /// passed.
  double workOfDifferences() const {
    // This allowance lets a small circuit try the adjoint method even if differences are cheap.
    constexpr double fixedWork = 3e6;
    constexpr size_t lowCap = 16;
    const size_t bondNearZero = plan->settings.mps.maxBond.value_or(lowCap) < lowCap ? lowCap : 4;
    const std::vector<double> &scalars = arguments.scalars;
    const auto parameters = static_cast<double>(std::set(scalars.begin(), scalars.end()).size() +
                                                std::ranges::count(scalars, 0.0));
    const Forecast forecast(plan->circuit, operationsOf(plan->circuit, plan->instructions,
                                                        plan->sites(), arguments, true));
    return fixedWork + 2 * parameters * std::max(work, forecast.work(bondNearZero));
  }

  template <typename Value, typename Use>
  Value measured(const std::vector<uint32_t> &sites, Use use) {
    if (simulatedSites != sites) {
      const std::vector<Operation> operations =
          operationsOf(plan->circuit, plan->instructions, sites, arguments);
      const Forecast forecast(plan->circuit, operations);
      const size_t cap = plan->capFor(forecast);
      if (forecast.isReal)
        tensors = simulate<double>(sites, operations, cap);
      else
        tensors = simulate<Complex>(sites, operations, cap);
      simulatedSites = sites;
    }
    // A cut has two sides, and its error is shared out over the chain.
    if (quality.summedError > 0)
      plan->settings.usage->noteError(2 * quality.summedError / qubits);
    return std::visit(
        [&]<typename Number>(const Tensors<Number> &known) {
          return use(Measure<Number>{known, plan->settings});
        },
        tensors);
  }

  template <typename Number>
  Tensors<Number> startOn(std::span<const uint32_t> sites) const {
    const Start &start = plan->circuit.start;
    if (start.kind == StartKind::Dicke) {
      const double bond = std::min(start.weight, qubits - start.weight) + 1;
      plan->memory.require(2 * sizeof(Number) * bond * bond * qubits, "this Dicke state");
      return dickeState<Number>(qubits, start.weight);
    }
    Tensors<Number> product(qubits, Matrix<Number>(1, 2));
    for (uint32_t qubit = 0; qubit < qubits; ++qubit) {
      std::vector<Number> &values = product[sites[qubit]].values;
      if (start.kind == StartKind::Plus)
        values.assign(2, 1 / std::numbers::sqrt2);
      else
        values[(*start.bits.in(arguments))[qubit] != 0] = 1;
    }
    return product;
  }

  template <typename Number>
  Tensors<Number> simulate(std::span<const uint32_t> sites, std::span<const Operation> operations,
                           size_t cap) {
    const SimulatorSettings &settings = plan->settings;
    Truncation truncation{settings.mps.truncation, cap};
    truncation.afterCut = [&] {
      settings.poll();
      if (trial)
        trial->check(truncation.work, truncation.quality.discardedWeight);
      if (settings.mps.isLastResort && truncation.quality.discardedWeight > 0.9999)
        giveUp(cap);
    };
    Tensors<Number> chain = startOn<Number>(sites);
    evolve(chain, operations, truncation);
    size_t bytes = 0;
    for (const Matrix<Number> &tensor : chain) {
      truncation.quality.note(tensor.rows, 0);
      bytes += tensor.values.size() * sizeof(Number);
    }
    plan->memory.discharge(std::exchange(charged, 0));
    if (!plan->memory.charge(static_cast<double>(bytes)))
      plan->memory.refuse(static_cast<double>(bytes), "this MPS", "keep fewer states at a time");
    charged = bytes;
    quality = truncation.quality;
    work = truncation.work;
    settings.usage->note(simulator);
    settings.usage->mps = worseOf(settings.usage->mps, quality);
    return chain;
  }

  [[noreturn]] void giveUp(size_t cap) const {
    throw NotApplicable(
        "no simulator fits this circuit: the state of " + countOf(qubits, "qubit") + " needs " +
            formatBytes(std::ldexp(sizeof(Complex), static_cast<int>(qubits))) +
            ", and an MPS with bonds of " + std::to_string(cap) + " loses nearly all of its weight",
        "use block_qaoa or fewer layers, raise --max-bond, or give --simulator mps to go "
        "on regardless");
  }

  std::shared_ptr<Plan> plan;
  CircuitArguments arguments;
  std::optional<Trial> trial;
  std::optional<std::vector<uint32_t>> simulatedSites;
  std::variant<Tensors<double>, Tensors<Complex>> tensors;
  MpsQuality quality;
  double work = 0;
  size_t charged = 0;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments), std::nullopt);
}

std::unique_ptr<SimulatedState> Plan::bindOnTrial(CircuitArguments arguments, Trial trial) {
  return std::make_unique<State>(shared_from_this(), std::move(arguments), trial);
}

class MpsSimulator final : public Simulator {
public:
  MpsSimulator(Memory &memory, SimulatorSettings settings)
      : memory(memory), settings(std::move(settings)) {}

  std::string_view name() const override { return "mps"; }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override {
    return std::make_shared<Plan>(std::move(circuit), memory, settings);
  }

private:
  Memory &memory;
  SimulatorSettings settings;
};

} // namespace
} // namespace qopt::mps

std::unique_ptr<qopt::Simulator> qopt::makeMpsSimulator(Memory &memory,
                                                        SimulatorSettings settings) {
  return std::make_unique<mps::MpsSimulator>(memory, std::move(settings));
}

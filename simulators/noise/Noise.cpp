#include "simulators/Termwise.h"
#include "simulators/noise/Trajectories.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt {
namespace {

class NoisySimulator final : public Simulator {
public:
  NoisySimulator(std::shared_ptr<Simulator> inner, NoiseSettings given, DeviceCompiler compile,
                 uint64_t seed, SimulatorSettings simulation)
      : inner(std::move(inner)), noise(std::move(given)), seed(seed),
        settings(std::move(simulation)), compile(std::move(compile)) {
    if (!noise.rates && (!noise.device || noise.device->isIdeal))
      noise.rates.emplace();
  }

  std::string_view name() const override { return inner->name(); }
  std::shared_ptr<CircuitPlan> plan(Circuit circuit) override;

  Trajectories trajectoriesOf(const Circuit &circuit, const CircuitArguments &arguments) {
    // With resets, parity checks take two ancillas at most.
    const Device device =
        noise.device
            ? *noise.device
            : loadDevice("all:" +
                             std::to_string(std::min(circuit.qubits + 2,
                                                     std::max(Device::mostQubits, circuit.qubits))),
                         {});
    const NativeCircuit native = compile(circuit, arguments, device);
    return {native.circuit, native.checks, device, noise.rates};
  }

  const std::shared_ptr<Simulator> inner;
  NoiseSettings noise;
  const uint64_t seed;
  const SimulatorSettings settings;

private:
  const DeviceCompiler compile;
};

class State final : public TermwiseState {
public:
  State(NoisySimulator &owner, const Circuit &circuit, const CircuitArguments &arguments)
      : TermwiseState("noise", circuit.qubits), owner(owner),
        trajectories(owner.trajectoriesOf(circuit, arguments)),
        plan(owner.inner->plan(trajectories.circuit)) {}

  Samples sample(size_t shots, RandomStream &random) override {
    const Trajectories::Draw drawn = trajectories.draw(shots, random);
    drawn.postselection.requireKept("take more shots, or use a shorter circuit");
    Samples samples(qubits, drawn.kept);
    forEachGroup(drawn, [&](SimulatedState &state, std::span<const Shot> group) {
      const Samples found = state.sample(group.size(), random);
      for (size_t row = 0; const auto &[number, flips] : group) {
        for (uint32_t qubit = 0; qubit < qubits; ++qubit) {
          const bool isMisread = random.uniform() < trajectories.readoutErrors[qubit];
          samples.row(number)[qubit / 64] |=
              uint64_t{(found.bit(row, qubit) != flips[qubit]) != isMisread} << qubit % 64;
        }
        ++row;
      }
    });
    return samples;
  }

  std::vector<double> probabilities() override {
    std::vector<double> probabilities;
    forEachMeanGroup([&](SimulatedState &state, std::span<const Shot> group) {
      const std::vector<double> own = state.probabilities();
      probabilities.resize(size_t{1} << qubits);
      std::map<uint64_t, double> shares;
      for (const Shot &shot : group)
        shares[shot.flips.to_ulong()] += share();
      for (const auto &[flips, weight] : shares)
        for (uint64_t basis = 0; basis < own.size(); ++basis)
          probabilities[(basis ^ flips) % probabilities.size()] += weight * own[basis];
    });
    for (uint64_t bit = 1;
         const double error : std::span(trajectories.readoutErrors).first(qubits)) {
      for (uint64_t basis = 0; basis < probabilities.size(); ++basis) {
        const double moved =
            (basis & bit) == 0 ? error * (probabilities[basis] - probabilities[basis | bit]) : 0;
        probabilities[basis] -= moved;
        probabilities[basis | bit] += moved;
      }
      bit *= 2;
    }
    return probabilities;
  }

  std::vector<Level> distribution(const HamiltonianPtr &cost) override {
    return levelsOf(probabilities(), *cost);
  }

  std::vector<double> passProbabilities() override {
    return meanDraw().postselection.passProbabilities();
  }

  std::vector<double> entropies() override {
    throw Error("a noisy state is mixed, so it has no entanglement entropy", "leave out --noise");
  }

  std::vector<double> means(const PauliList &strings) override { return averaged(strings, {}); }

  double expect(const HamiltonianPtr &observable) override {
    const std::vector<double> values = averaged(*observable->strings, observable->coefficients);
    return std::inner_product(values.begin(), values.end(), observable->coefficients.begin(),
                              observable->constant);
  }

private:
  /// Notes the standard error of the weighted sum, or without weights the largest of any string.
  std::vector<double> averaged(const PauliList &strings, std::span<const double> weights) {
    if (!strings.isDiagonal())
      throw Error("under --noise, a mean is that of the measured bits, so it takes Z terms only",
                  "turn X and Y into Z at the end of the circuit");
    std::vector<double> contrasts(strings.size(), 1);
    for (size_t term = 0; term < strings.size(); ++term)
      for (const uint32_t factor : strings[term])
        contrasts[term] *= 1 - 2 * trajectories.readoutErrors[qubitOf(factor)];
    std::vector<double> sums(strings.size());
    std::vector<double> squares(weights.empty() ? strings.size() : 1);
    Usage &usage = *owner.settings.usage;
    const std::optional<double> innerError = usage.errorOf([&] {
      forEachMeanGroup([&](SimulatedState &state, std::span<const Shot> group) {
        const std::vector<double> own = state.means(strings);
        for (const Shot &shot : group) {
          double total = 0;
          for (size_t term = 0; term < sums.size(); ++term) {
            bool isNegated = false;
            for (const uint32_t factor : strings[term])
              isNegated ^= shot.flips[qubitOf(factor)];
            sums[term] += isNegated ? -own[term] : own[term];
            if (weights.empty())
              squares[term] += std::pow(contrasts[term] * own[term], 2);
            else
              total += weights[term] * contrasts[term] * (isNegated ? -own[term] : own[term]);
          }
          if (!weights.empty())
            squares[0] += total * total;
        }
      });
    });
    for (size_t term = 0; term < sums.size(); ++term)
      sums[term] *= share() * contrasts[term];
    double variance = 0;
    double size = weights.empty() ? 1 : 0;
    for (const double weight : weights)
      size += std::abs(weight);
    for (size_t index = 0; index < squares.size(); ++index) {
      const double mean =
          weights.empty() ? sums[index]
                          : std::inner_product(weights.begin(), weights.end(), sums.begin(), 0.0);
      variance = std::max(variance, share() * squares[index] - mean * mean);
    }
    if (const double error =
            std::hypot(std::sqrt(share() * variance), size * innerError.value_or(0));
        error > 0)
      usage.noteError(error);
    return sums;
  }

  using Shot = Trajectories::Shot;
  using Visit = std::function<void(SimulatedState &, std::span<const Shot>)>;

  const Trajectories::Draw &meanDraw() {
    RandomStream random(owner.seed, UINT64_MAX);
    return forMeans ? *forMeans
                    : forMeans.emplace(trajectories.draw(owner.noise.trajectories, random));
  }

  double share() { return 1 / static_cast<double>(meanDraw().kept); }

  void forEachGroup(const Trajectories::Draw &drawn, const Visit &visit) {
    for (const auto &[reversed, group] : drawn.groups) {
      owner.settings.poll();
      visit(*plan->bind(trajectories.argumentsFor(reversed)), group);
    }
  }

  void forEachMeanGroup(const Visit &visit) {
    meanDraw().postselection.requireKept("raise --trajectories, or use a shorter circuit");
    forEachGroup(meanDraw(), visit);
  }

  std::optional<Trajectories::Draw> forMeans;
  NoisySimulator &owner;
  const Trajectories trajectories;
  const std::shared_ptr<CircuitPlan> plan;
};

class Plan final : public CircuitPlan {
public:
  Plan(NoisySimulator &owner, Circuit circuit) : owner(owner), circuit(std::move(circuit)) {}

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override {
    return std::make_unique<State>(owner, circuit, arguments);
  }

  std::unique_ptr<SimulatedState> bindIdeal(CircuitArguments arguments) override {
    if (!ideal)
      ideal = owner.inner->plan(circuit);
    return ideal->bind(std::move(arguments));
  }

  Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                    double budget) override {
    const Trajectories trajectories = owner.trajectoriesOf(circuit, arguments);
    const Estimate each = owner.inner->plan(trajectories.circuit)
                              ->estimate(measurement, trajectories.argumentsFor({}), budget);
    return {HUGE_VAL, each.description + "\n      once for each distinct error, on the " +
                          countOf(trajectories.circuit.qubits, "qubit") + " in use"};
  }

private:
  NoisySimulator &owner;
  Circuit circuit;
  std::shared_ptr<CircuitPlan> ideal;
};

std::shared_ptr<CircuitPlan> NoisySimulator::plan(Circuit circuit) {
  return std::make_shared<Plan>(*this, std::move(circuit));
}

} // namespace

std::shared_ptr<Simulator> makeNoisySimulator(std::shared_ptr<Simulator> inner, NoiseSettings noise,
                                              DeviceCompiler compile, uint64_t seed,
                                              SimulatorSettings settings) {
  return std::make_shared<NoisySimulator>(std::move(inner), std::move(noise), std::move(compile),
                                          seed, std::move(settings));
}

} // namespace qopt

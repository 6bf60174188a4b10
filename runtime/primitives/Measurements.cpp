#include "runtime/circuits/Expansion.h"
#include "runtime/circuits/ImplicitOperator.h"
#include "runtime/circuits/Parts.h"
#include "runtime/primitives/Binding.h"
#include "runtime/primitives/Measuring.h"
#include "runtime/values/Values.h"
#include "simulators/subspace/Subspace.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace qopt {
namespace {

/// Gives the observable whose mean is the measured values, summed with the given weights.
using Weighting = std::function<Observable(std::span<const double> weights)>;

/// The derivatives, by a simulation's angles, of the measured values summed with the given weights.
using Differentiation =
    std::function<std::optional<std::vector<double>>(std::span<const double> weights)>;

/// The measured values as reals, on the tape if the state's angles are. However many values there
/// are, their derivatives take one adjoint pass.
std::vector<Real> measured(const StateValue &state, std::span<const double> values,
                           const std::vector<Real> &angles, Differentiation differentiate) {
  Run &run = Run::current();
  // A pass that has looked at the angles has left no way back to them.
  if (state.isTuned() && run.compiler.needsValues())
    run.loseDerivative();
  if (!state.isTuned() || run.compiler.needsValues()) {
    std::vector<Real> reals(values.size());
    std::ranges::transform(values, reals.begin(), Real::of);
    return reals;
  }
  return run.tape.record(
      values, [&run, site = run.site, angles,
               differentiate = std::move(differentiate)](std::span<const double> weights) {
        run.site = site;
        // Dividing by the largest weight keeps a lone observable as it is, and so its table cached.
        const double largest = std::ranges::max(weights, {}, [](double w) { return std::abs(w); });
        if (!std::isfinite(largest))
          return run.loseDerivative();
        std::vector<double> relative(weights.begin(), weights.end());
        for (double &weight : relative)
          weight /= largest;
        const auto derivatives = differentiate(relative);
        if (!derivatives)
          return run.loseDerivative();
        for (size_t angle = 0; angle < angles.size(); ++angle)
          run.tape.addTo(angles[angle], largest * (*derivatives)[angle]);
      });
}

std::vector<Real> measured(const StateValue &state, std::span<const double> values,
                           Weighting weighting,
                           const Simulation<SimulatedState> *source = nullptr) {
  source = source ? source : &state.simulated();
  return measured(state, values, source->angles,
                  [simulated = source->state, weighting = std::move(weighting)](auto weights) {
                    return simulated->gradient(weighting(weights));
                  });
}

Real expectTerms(const StateValue &state, const HamiltonianValue &value) {
  const HamiltonianPtr &observable = state.fitting(value.get());
  // Near 0, a value is held against its spread over random states.
  const auto sizeOf = [&](double mean) {
    const std::vector<double> &weights = observable->coefficients;
    return std::max(
        std::abs(mean - observable->constant),
        std::sqrt(std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0)));
  };
  const double mean = taken(
      state, {Measurement::Means, observable->strings.get()},
      [&](SimulatedState &known) { return known.expect(observable); }, sizeOf);
  if (!std::isfinite(mean))
    throw Error("this mean overflows", "scale the Hamiltonian down");
  return measured(state, {&mean, 1}, [observable](auto) { return observable; }).front();
}

Ref<Sequence> spins(const StateValue &state) {
  const PauliList strings = spinStrings(state.qubits());
  const std::vector<double> means =
      taken(state, {Measurement::Means, &strings}, std::mem_fn(&SimulatedState::spins));
  return realArray(measured(state, means, [](std::span<const double> weights) {
    TermSum fields;
    for (uint32_t qubit = 0; qubit < weights.size(); ++qubit)
      fields.add({{pauliFactor(Pauli::Z, qubit)}, weights[qubit]});
    return std::make_shared<const Hamiltonian>(fields, 0);
  }));
}

std::vector<Real> termMeans(const StateValue &state, const HamiltonianPtr &observable) {
  const PauliList &strings = *state.fitting(observable)->strings;
  const std::vector<double> values =
      taken(state, {Measurement::Means, &strings},
            [&](SimulatedState &known) { return known.means(strings); });
  return measured(state, values, [observable](std::span<const double> weights) {
    auto weighted = std::make_shared<Hamiltonian>(*observable);
    weighted->coefficients.assign(weights.begin(), weights.end());
    return HamiltonianPtr(weighted);
  });
}

/// The means of several sums, from one measurement of all their strings.
std::vector<Real> sumMeans(const StateValue &state, std::span<const TermSum *const> sums) {
  Tape &tape = Run::current().tape;
  TermSum all;
  for (const TermSum *sum : sums)
    all.add(*sum, 0);
  const auto strings = std::make_shared<const Hamiltonian>(all, 0);
  const std::span<const PauliString> listed = strings->strings->strings();
  const std::vector<Real> each = listed.empty() ? std::vector<Real>() : termMeans(state, strings);
  std::vector<Real> means;
  for (const TermSum *sum : sums) {
    Real &mean = means.emplace_back(Real::of(sum->constant()));
    for (const auto &[string, weight] : sum->terms()) {
      if (string.empty())
        continue;
      const Real own = each[std::ranges::lower_bound(listed, string, precedes) - listed.begin()];
      const double total = tape.valueOf(mean) + weight * tape.valueOf(own);
      if (!std::isfinite(total))
        throw Error("this mean overflows", "scale the Hamiltonian down");
      mean = tape.record(total, {mean, 1}, {own, weight});
    }
  }
  return means;
}

Real expectTable(const StateValue &state, const BasisTable &table) {
  const Simulation<StepwiseState> &stepwise = state.stepwise();
  noteWidth(state);
  const double mean = stepwise.state->expectTable(table);
  const Simulation<SimulatedState> source{stepwise.state,
                                          state.isTuned() ? stepwise.angles : std::vector<Real>()};
  const auto repeated = [table, qubits = state.qubits()](auto) {
    BasisWeights whole{std::vector<double>(size_t{1} << qubits)};
    for (size_t basis = 0; basis < whole.weights.size(); ++basis)
      whole.weights[basis] = (*table)[basis & (table->size() - 1)];
    return whole;
  };
  return measured(state, {&mean, 1}, repeated, &source).front();
}

Real expectInSubspace(const StateValue &state, const DiagonalFunctionPtr &cost) {
  const Simulation<SubspaceState> &source = state.inSubspace();
  noteWidth(state);
  const double mean = source.state->expectFunction(cost);
  return measured(
             state, {&mean, 1}, source.angles,
             [simulated = source.state, cost](auto) { return simulated->gradientOfFunction(cost); })
      .front();
}

/// A projector's mean is the probability of |0...0> after its state has been undone.
Real expectImplicit(const StateValue &state, const ImplicitOperator &form) {
  if (form.isDiagonal())
    return expectTable(state, form.table());
  return expectTable(*state.followedBy([&](Recording &recording) {
    append(recording, inverted(asPart(*form.target)));
  }),
                     tableOfZero(form.qubits));
}

Real expect(const StateValue &state, const HamiltonianValue &value) {
  Tape &tape = Run::current().tape;
  const bool isInSubspace = value.isImplicitDiagonal() && state.inSubspace().state;
  if (isInSubspace || (value.implicit && !obstacleToStepwise(state.written()))) {
    const auto &[form, weight, shift] = *value.implicit;
    state.requireFit(form->qubits);
    const Real bare = isInSubspace ? expectInSubspace(state, form) : expectImplicit(state, *form);
    return tape.record(weight * tape.valueOf(bare) + shift, {bare, weight});
  }
  Real mean = expectTerms(state, *value.withoutSlopes());
  if (value.slopes.empty())
    return mean;
  std::vector<const TermSum *> sums;
  for (const HamiltonianValue::Slope &slope : value.slopes)
    sums.push_back(&slope.terms);
  for (size_t index = 0; const Real slope : sumMeans(state, sums))
    mean = tape.record(tape.valueOf(mean), {mean, 1},
                       {value.slopes[index++].input, tape.valueOf(slope)});
  return mean;
}

Ref<Sequence> meansOfEach(const StateValue &state, const Sequence &observables) {
  // A longer sum is measured faster as a whole.
  constexpr size_t mostShared = 8;
  state.requireStart();
  std::vector<Real> means(observables.size());
  std::vector<const TermSum *> sums;
  std::vector<size_t> places;
  for (size_t index = 0; index < means.size(); ++index) {
    const auto &value = observables.objectAt<HamiltonianValue>(index);
    if (value.implicit || !value.slopes.empty() || value.sum().terms().size() > mostShared) {
      means[index] = expect(state, value);
    } else {
      sums.push_back(&value.sum());
      places.push_back(index);
    }
  }
  for (size_t index = 0; const Real mean : sumMeans(state, sums))
    means[places[index++]] = mean;
  return realArray(means);
}

std::vector<Real> basisProbabilities(const StateValue &state) {
  Run::current().memory.require(std::ldexp(3 * sizeof(double), static_cast<int>(state.qubits())),
                                "the list of probabilities of " + countOf(state.qubits(), "qubit"),
                                "use sample or distribution instead");
  const std::vector<double> probabilities =
      taken(state, {Measurement::Probabilities}, std::mem_fn(&SimulatedState::probabilities));
  return measured(state, probabilities, [](std::span<const double> weights) {
    return BasisWeights{{weights.begin(), weights.end()}};
  });
}

Ref<Sequence> levelRecords(std::span<const double> energies, std::span<const Real> probabilities) {
  // This estimate lets too large a result be refused before it is built.
  constexpr double bytesPerLevel = 160;
  Run::current().memory.require(bytesPerLevel * static_cast<double>(energies.size()),
                                "a distribution of " + countOf(energies.size(), "level"),
                                "use sample or expect instead");
  Ref<Sequence> levels = make<Sequence>("[o", energies.size());
  levels->fill([&](size_t level) {
    return packed("(rr energy,probability",
                  {Real::of(energies[level]).bits, probabilities[level].bits})
        .leak();
  });
  return levels;
}

/// Sums the shares by the cost's energy. `bareEnergyOf` gives each one's before scale and shift.
Ref<Sequence> scaledLevels(const HamiltonianValue::Implicit &cost, std::span<const Real> shares,
                           const std::function<double(size_t)> &bareEnergyOf) {
  Tape &tape = Run::current().tape;
  std::map<double, Real> levels;
  for (size_t index = 0; const Real probability : shares) {
    Polling::pollAt(index);
    Real &sum = levels[cost.weight * bareEnergyOf(index++) + cost.shift];
    sum = tape.record(tape.valueOf(sum) + tape.valueOf(probability), {sum, 1}, {probability, 1});
  }
  std::vector<double> energies;
  std::vector<Real> probabilities;
  for (const auto &[energy, probability] : levels) {
    energies.push_back(energy);
    probabilities.push_back(probability);
  }
  return levelRecords(energies, probabilities);
}

Ref<Sequence> subspaceDistribution(const StateValue &state,
                                   const HamiltonianValue::Implicit &cost) {
  state.requireFit(cost.form->qubits);
  const Simulation<SubspaceState> &source = state.inSubspace();
  noteWidth(state);
  std::vector<double> bare;
  std::vector<double> shares;
  for (const Level &level : source.state->distributionOfFunction(cost.form)) {
    bare.push_back(level.energy);
    shares.push_back(level.probability);
  }
  const std::vector<Real> probabilities =
      measured(state, shares, source.angles,
               [simulated = source.state, form = cost.form, bare](auto weights) {
                 return simulated->gradientOfLevels(form, bare, weights);
               });
  return scaledLevels(cost, probabilities, [&](size_t level) { return bare[level]; });
}

Ref<Sequence> tableDistribution(const StateValue &state, const HamiltonianValue::Implicit &cost) {
  state.requireFit(cost.form->qubits);
  const std::vector<double> &table = *cost.form->table();
  return scaledLevels(cost, basisProbabilities(state),
                      [&](size_t basis) { return table[basis & (table.size() - 1)]; });
}

Ref<Sequence> distribution(const StateValue &state, const HamiltonianValue &value) {
  if (value.isImplicitDiagonal())
    return (state.inSubspace().state ? subspaceDistribution
                                     : tableDistribution)(state, value.implicit.value());
  const HamiltonianPtr &cost = state.fitting(value.get());
  cost->requireDiagonal("'distribution'");
  std::vector<double> energies;
  std::vector<double> probabilities;
  for (const Level &level : taken(state, {Measurement::Probabilities}, [&](SimulatedState &known) {
         return known.distribution(cost);
       })) {
    energies.push_back(level.energy);
    probabilities.push_back(level.probability);
  }
  return levelRecords(
      energies, measured(state, probabilities, [cost, energies](std::span<const double> weights) {
        return LevelWeights{cost, energies, {weights.begin(), weights.end()}};
      }));
}

double entropy(const StateValue &state) {
  if (state.isTuned())
    Run::current().loseDerivative();
  const std::vector<double> bits =
      taken(state, {Measurement::Entropy}, std::mem_fn(&SimulatedState::entropies));
  return bits.empty() ? 0
                      : std::reduce(bits.begin(), bits.end()) / static_cast<double>(bits.size());
}

Ref<StateValue> ideal(const StateValue &state) {
  Recording recording = *state.whole();
  recording.isIdeal = true;
  return make<StateValue>(std::move(recording));
}

} // namespace

std::vector<Primitive> measurementPrimitives() {
  return {bind<ideal>("ideal"),
          bind<expect>("expect"),
          bind<spins>("spins"),
          bind<[](const StateValue &state, const HamiltonianValue &value) {
            return realArray(termMeans(state, value.get()));
          }>("means"),
          bind<meansOfEach>("means_of_each"),
          bind<distribution>("distribution"),
          bind<[](const StateValue &state) { return realArray(basisProbabilities(state)); }>(
              "probabilities"),
          bind<entropy>("entropy")};
}

} // namespace qopt

#include "core/Numbers.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Values.h"
#include "solvers/Sidelobes.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace qopt {
namespace {

size_t checkedShots(int64_t shots, uint32_t qubits) {
  const size_t count = checkedCount(shots, "the number of shots", 1);
  Run::current().memory.require(static_cast<double>(count) * (64 + qubits / 2.0),
                                countOf(count, "shot"));
  return count;
}

const Samples &fitting(const SamplesValue &starts, const HamiltonianValue &cost) {
  if (starts.value.size() > 0 && starts.value.width() != cost.get()->size)
    throw Error("these samples have " + countOf(starts.value.width(), "bit") +
                ", but the Hamiltonian has " + countOf(cost.get()->size, "qubit"));
  return starts.value;
}

Ref<SamplesValue> annealed(const HamiltonianValue &cost, int64_t shots, int64_t sweeps, double hot,
                           double cold) {
  if (hot < 0 || cold < 0 || !std::isfinite(hot + cold) || (hot > 0 && cold > hot))
    throw Error("the temperature must fall from 'hot' to a positive 'cold', but they are " +
                formatReal(hot) + " and " + formatReal(cold));
  return make<SamplesValue>(anneal(*cost.get(), checkedShots(shots, cost.get()->size),
                                   {checkedCount(sweeps, "the number of sweeps", 1), hot, cold},
                                   Run::current().beginSearch()));
}

Ref<SamplesValue> searched(const SamplesValue &starts, const HamiltonianValue &cost, int64_t moves,
                           int64_t tenure) {
  return make<SamplesValue>(
      tabuSearch(*cost.get(), fitting(starts, cost), checkedCount(moves, "the number of moves"),
                 checkedCount(tenure, "the tenure"), Run::current().beginSearch()));
}

Ref<SamplesValue> polished(const SamplesValue &starts, const HamiltonianValue &cost) {
  return make<SamplesValue>(
      descend(*cost.get(), fitting(starts, cost), Run::current().beginSearch()));
}

Ref<SamplesValue> uniformSamples(int64_t qubits, int64_t shots) {
  if (checkedCount(qubits, "the number of bits") > qubitLimit)
    throw Error("a sample may have at most " + countOf(qubitLimit, "bit"));
  RandomStream random = Run::current().nextStream();
  return make<SamplesValue>(randomSamples(qubits, checkedShots(shots, qubits), random));
}

void warnIfStopped(Run &run) {
  if (!run.isDue())
    return;
  run.result.wasCutShort = true;
  run.warn(run.site, "the exact search was stopped, so its result is not proved optimal");
}

Ref<SamplesValue> ground(const HamiltonianValue &cost) {
  Run &run = Run::current();
  Ref<SamplesValue> state =
      make<SamplesValue>(groundState(*cost.get(), run.memory, run.beginSearch()));
  warnIfStopped(run);
  return state;
}

/// The variables come from the model, and then the slack and helpers that suit them.
Ref<SamplesValue> optimum(const ModelValue &value) {
  Run &run = Run::current();
  const std::shared_ptr<const EncodedModel> &problem = value.encoded();
  const auto values = branchAndBound(problem->model, run.beginSearch(),
                                     run.solving == &value ? run.settings.target : std::nullopt);
  if (!values) {
    run.poll();
    throw Error(run.isDue() ? "the search was stopped before it found a feasible solution"
                            : "the model is infeasible: no assignment meets all its constraints");
  }
  const Hamiltonian &cost = *problem->encoding.hamiltonian;
  const std::vector<bool> bits = problem->encoding.bitsOf(*values);
  std::vector<double> spins(cost.size);
  std::ranges::transform(bits, spins.begin(), [](bool bit) { return bit ? -1 : 1; });
  std::vector<uint32_t> others(cost.size - bits.size());
  std::iota(others.begin(), others.end(), bits.size());
  const Samples rest =
      groundState({cost.given(others, spins), static_cast<uint32_t>(others.size())}, run.memory,
                  run.beginSearch());
  Samples sample(cost.size, 1);
  for (size_t qubit = 0; qubit < cost.size; ++qubit)
    sample.row(0)[qubit / 64] |=
        uint64_t{qubit < bits.size() ? bits[qubit] : rest.bit(0, qubit - bits.size())}
        << qubit % 64;
  warnIfStopped(run);
  return make<SamplesValue>(std::move(sample));
}

uint32_t checkedLength(int64_t length) {
  constexpr size_t longest = 1000;
  if (checkedCount(length, "the length", 1) > longest)
    throw Error("the length is above the limit of " + std::to_string(longest));
  return length;
}

Ref<Sequence> recordOf(const SidelobeSearch &search) {
  return packed("(oiii bits,energy,work_to_best,work",
                {intArray(search.bits).leak(), static_cast<Word>(search.energy), search.workToBest,
                 search.work});
}

Ref<Sequence> labsMemetic(int64_t length, int64_t target, int64_t budget) {
  Run &run = Run::current();
  const SidelobeSearch search = memeticSidelobes(
      checkedLength(length), target, checkedCount(budget, "the budget", 1), run.beginSearch());
  run.result.wasCutShort |= run.isDue();
  return recordOf(search);
}

Ref<Sequence> labsBranchAndBound(int64_t length) {
  Run &run = Run::current();
  const SidelobeSearch search = branchAndBoundSidelobes(checkedLength(length), run.beginSearch());
  warnIfStopped(run);
  return recordOf(search);
}

} // namespace

std::vector<Primitive> classicalPrimitives() {
  return {bind<labsMemetic>("labs_memetic"), bind<labsBranchAndBound>("labs_branch_and_bound"),
          bind<annealed>("anneal"),          bind<searched>("tabu_search"),
          bind<polished>("polish"),          bind<uniformSamples>("random_samples"),
          bind<ground>("ground_state"),      bind<optimum>("optimum")};
}

} // namespace qopt

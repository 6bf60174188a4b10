#include "solvers/heuristics/Heuristics.h"
#include "core/Numbers.h"
#include "core/Polling.h"
#include "runtime/Scoreboard.h"
#include "runtime/VariableBits.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Findings.h"
#include "solvers/heuristics/GoemansWilliamson.h"
#include "solvers/heuristics/IndependentSet.h"

#include <algorithm>

namespace qopt {
namespace {

using heuristics::Search;

constexpr double workPerEffort = 1e9;
constexpr uint64_t firstSlice = 50'000;
constexpr uint64_t longestSlice = 10'000'000;

/// An interrupt must leave the result so far, so this does not cancel. But ranks learn of a stop
/// only at a checkpoint, which does.
bool mustStop(Run &run) { return run.settings.cluster ? run.isOutOfTime() : run.isDue(); }

/// Independent searches of one problem, which give a sample each.
struct Searches {
  std::function<std::unique_ptr<Search>(uint64_t seed)> start;
  std::function<void(const heuristics::Bits &, Samples &)> appendSample;
  uint32_t qubits = 0;
  size_t terms = 0;
  double bytesEach = 0;
  /// If the samples are those of the problem that `solve` works on, whose target then applies.
  const EncodedModel *solved = nullptr;

  /// Enough for a small problem's optimum, and about a second for a large one.
  double defaultWork() const {
    return std::clamp(100.0 * qubits * static_cast<double>(10 * size_t{qubits} + terms), 5e6, 1e9);
  }
};

/// All searches take a slice of work in each round, so the threads do not change the result.
Ref<SamplesValue> runSearches(const Searches &plan, int64_t shots, double effort) {
  Run &run = Run::current();
  SearchContext context = run.beginSearch();
  if (effort < 0)
    throw Error("the effort must not be negative, but is " + formatReal(effort));
  const bool fillsTime = effort == 0 && run.settings.timeLimit;
  size_t count = checkedCount(shots, "the number of shots");
  if (count == 0)
    count = fillsTime ? context.threads : 2;
  while (shots == 0 && count > 1 && !run.memory.fits(static_cast<double>(count) * plan.bytesEach))
    --count;
  run.memory.require(static_cast<double>(count) * (plan.bytesEach + 0x1p18),
                     "a search with " + countOf(count, "shot"));
  const double total = fillsTime    ? HUGE_VAL
                       : effort > 0 ? effort * workPerEffort
                                    : plan.defaultWork();
  // Baselines come after the method, and need time too. Ranks must all stop in the same round.
  const bool leavesTime = fillsTime && run.settings.wantsBaselines && !run.settings.cluster;
  const double reserve = leavesTime ? 0.2 * run.secondsLeft().value_or(0) : 0;

  const uint64_t seed = context.random.bits();
  std::vector<std::unique_ptr<Search>> searches(count);
  Samples samples;
  const auto isFinished = [](const auto &search) { return search && search->isFinished(); };
  for (uint64_t done = 0; static_cast<double>(done) < total;) {
    const auto slice = static_cast<uint64_t>(std::ceil(std::min<double>(
        std::clamp(done / 4, firstSlice, longestSlice), total - static_cast<double>(done))));
    std::atomic<bool> hasImproved = false;
    parallelFor(
        count, context.threads,
        [&](uint64_t shot) {
          if (shot > 0 && run.isDue())
            return;
          if (!searches[shot])
            searches[shot] = plan.start(RandomStream(seed, shot).bits());
          const Polling off(nullptr);
          if (searches[shot]->run(slice))
            hasImproved = true;
        },
        Chunking::OneByOne);
    done += slice;
    if (hasImproved) {
      const Polling off(nullptr);
      samples = Samples(plan.qubits);
      for (const auto &search : searches)
        if (search)
          plan.appendSample(search->best(), samples);
      if (plan.solved && run.settings.target) {
        Scoreboard scores(*plan.solved, false);
        scores.add(samples, [](const Solution &) {}, [] {});
        if (scores.reaches(*run.settings.target))
          break;
      }
    }
    if (mustStop(run) || run.secondsLeft().value_or(0) < reserve ||
        std::ranges::all_of(searches, isFinished))
      break;
  }
  run.result.wasCutShort |= run.isDue();
  return make<SamplesValue>(std::move(samples));
}

const EncodedModel *ifSolved(const std::shared_ptr<const EncodedModel> &problem) {
  const ModelValue *solving = Run::current().solving;
  return problem && solving && &solving->get() == &problem->model ? problem.get() : nullptr;
}

void requireDegree(const heuristics::Heuristic &heuristic, const Hamiltonian &cost) {
  if (heuristic.needsQuadratic && cost.degree() > 2)
    throw Error(std::string(heuristic.name) + " needs a quadratic cost, but this one has degree " +
                    std::to_string(cost.degree()),
                "use --qubo, or a method for any degree such as parallel_tempering");
}

template <const heuristics::Heuristic &Chosen>
Ref<SamplesValue> searchSpins(const HamiltonianValue &value, int64_t shots, double effort) {
  const Hamiltonian &cost = *value.get();
  const Landscape landscape(cost);
  requireDegree(Chosen, cost);
  const bool isOwnCost = value.origin && value.origin->encoding.hamiltonian.get() == &cost;
  return runSearches({[&](uint64_t seed) { return Chosen.start(landscape, seed); },
                      [](const heuristics::Bits &bits, Samples &all) { all.append(bits); },
                      cost.size, cost.coefficients.size(), Chosen.bytes(landscape),
                      isOwnCost ? ifSolved(value.origin) : nullptr},
                     shots, effort);
}

Ref<SamplesValue> searchSets(const ModelValue &value, int64_t shots, double effort) {
  const auto problem = heuristics::IndependentSetProblem::recognise(value.get());
  if (!problem)
    throw Error("this model is not a problem of independent sets, cliques or vertex covers",
                "its variables must be binary, its objective linear, and its constraints or "
                "penalties must only exclude pairs; the method 'best' takes any model");
  const Encoding &encoding = value.encoded()->encoding;
  const auto appendSample = [&](const heuristics::Bits &set, Samples &all) {
    const std::vector<bool> bits = encoding.bitsOf(problem->valuesOf(set));
    Samples sample(bits.size(), 1);
    for (uint32_t qubit = 0; qubit < bits.size(); ++qubit)
      sample.write(0, qubit, bits[qubit]);
    all.append(withAuxiliaryBits(sample, encoding).row(0));
  };
  return runSearches({[&](uint64_t seed) { return searchIndependentSets(*problem, seed); },
                      appendSample, encoding.hamiltonian->size,
                      encoding.hamiltonian->coefficients.size(), problem->searchBytes(),
                      ifSolved(value.encoded())},
                     shots, effort);
}

Ref<Sequence> relaxAndRound(const HamiltonianValue &value, int64_t shots) {
  Run &run = Run::current();
  const Hamiltonian &cost = *value.get();
  const Landscape landscape(cost);
  requireDegree(heuristics::goemansWilliamson, cost);
  const size_t count = checkedCount(shots, "the number of shots", 1);
  SearchContext context = run.beginSearch();
  run.memory.require(heuristics::goemansWilliamson.bytes(landscape) +
                         static_cast<double>(count) * (64 + cost.size / 2.0),
                     "the semidefinite relaxation with " + countOf(count, "shot"));
  heuristics::GoemansWilliamson relaxation(landscape, context.random.bits());
  const Polling off(nullptr);
  do
    relaxation.run(longestSlice);
  while (!relaxation.isFinished() && !mustStop(run));
  if (!relaxation.isFinished())
    run.warn(run.site, "the relaxation was stopped before it converged, so its bound is weaker");
  else if (!relaxation.canProve())
    run.warn(run.site, "the relaxation is too large to prove its bound, so the bound is only the "
                       "sum of the coefficients' magnitudes");
  Samples samples(cost.size);
  do
    samples.append(relaxation.round(context.random));
  while (samples.size() < count && !run.isDue());
  run.result.wasCutShort |= run.isDue();
  const double bound = relaxation.lowerBound();
  return packed(
      "(orr shots,lower,upper",
      {make<BoundedSamples>(std::move(samples), value.get(), bound, "goemans_williamson").leak(),
       Real::of(bound).bits, Real::of(std::max(bound, relaxation.relaxedEnergy())).bits});
}

} // namespace

std::vector<Primitive> heuristicPrimitives() {
  return {bind<searchSpins<heuristics::parallelTempering>>("parallel_tempering"),
          bind<searchSpins<heuristics::populationAnnealing>>("population_annealing"),
          bind<searchSpins<heuristics::memeticTabu>>("memetic_tabu"),
          bind<searchSpins<heuristics::ballisticBifurcation>>("ballistic_bifurcation"),
          bind<searchSpins<heuristics::discreteBifurcation>>("discrete_bifurcation"),
          bind<searchSpins<heuristics::rankTwo>>("rank_two"),
          bind<searchSets>("independent_set_search"),
          bind<relaxAndRound>("goemans_williamson")};
}

} // namespace qopt

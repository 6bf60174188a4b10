#include "runtime/Comparison.h"

#include "core/constraints/ConstraintPlan.h"
#include "runtime/VariableBits.h"
#include "solvers/Classical.h"

#include <list>

namespace qopt {
namespace {

/// Each new baseline may have a better objective, which changes every row.
void compare(const Entrant &entrant, const std::list<Entrant> &baselines) {
  double bestKnown = entrant.leader().bestCost();
  for (const Entrant &baseline : baselines)
    bestKnown = std::min(bestKnown, baseline.leader().bestCost());
  std::vector<Contender> &comparison = Run::current().result.comparison;
  comparison = {entrant.contender(bestKnown)};
  for (const Entrant &baseline : baselines)
    comparison.push_back(baseline.contender(bestKnown));
}

/// A choice that only constrained methods heed must not fail a run of another method.
std::optional<ConstraintPlan> planForBaseline(const EncodedModel &problem) {
  Run &run = Run::current();
  try {
    return planConstraints(problem);
  } catch (const Error &error) {
    run.poll();
    run.warn(run.site, "there is no baseline within the mixers' subspace", error.what());
    return std::nullopt;
  }
}

} // namespace

Entrant::Entrant(std::string method, const EncodedModel &problem, bool isWatched)
    : method(std::move(method)), watched(isWatched && settings.onYield ? &problem : nullptr),
      cost(*problem.encoding.hamiltonian),
      raw(problem, settings.wantsBaselines || settings.wantsPolish), polished(problem, true) {}

double Entrant::add(const Samples &samples,
                    const std::function<void(const Solution &)> &onImproved) {
  Run &run = Run::current();
  const auto poll = [&run] { run.poll(); };
  // Descent lowers the energy, which need not improve the objective. So the raw samples stay in.
  const double mean = raw.add(samples, [&](const Solution &) { onImproved(best()); }, poll);
  const Samples descended =
      settings.wantsPolish ? descend(cost, samples, run.beginSearch()) : Samples();
  if (settings.wantsPolish)
    polished.add(descended, [&](const Solution &) { onImproved(best()); }, poll);
  if (watched)
    settings.onYield(*watched, settings.wantsPolish ? descended : samples,
                     raw.sampleCount() == samples.size());
  return mean;
}

Contender Entrant::contender(double bestKnown) const {
  return {method, raw.sampleCount(), raw.score(bestKnown),
          polished.best() ? std::optional(polished.score(bestKnown)) : std::nullopt};
}

void compareAlone(const Entrant &entrant) { compare(entrant, {}); }

void compareWithBaselines(const Entrant &entrant, const EncodedModel &problem,
                          uint64_t earlierShots) {
  Run &run = Run::current();
  run.sampleQueue.settle();
  const Hamiltonian &cost = *problem.encoding.hamiltonian;
  // Shots that the method took and did not yield count as well. A search over small circuits
  // takes so many that a baseline matches them only within a budget of work.
  const size_t shots = run.result.statistics.shots - earlierShots;
  const auto countFor = [&](size_t passes) {
    constexpr size_t budget = 4'000'000'000; // Visits of a term, which take some seconds.
    const size_t work = passes * (cost.size + cost.coefficients.size() + 1);
    return std::max(entrant.sampleCount(), std::min(shots, budget / work));
  };
  const size_t guesses = countFor(20); // Judging a sample takes several passes.
  std::list<Entrant> baselines;
  const auto add = [&](const char *name, const std::function<Samples(SearchContext)> &draw) {
    if (run.isOutOfTime())
      return run.warn(run.site, "the time limit cut the baselines short");
    Entrant &baseline = baselines.emplace_back(name, problem);
    baseline.add(draw(run.beginSearch()), [](const Solution &) {});
    compare(entrant, baselines);
    run.result.histograms.push_back(baseline.histogram());
  };
  add("anneal", [&](const SearchContext &context) {
    return anneal(cost, countFor(Cooling().sweeps), {}, context);
  });
  add("random",
      [&](SearchContext context) { return randomSamples(cost.size, guesses, context.random); });
  // Without groups the subspace is the whole space, so these would be the same guesses.
  if (const std::optional<ConstraintPlan> plan = planForBaseline(problem);
      plan && !plan->groups.empty())
    add("random_subspace", [&](SearchContext context) {
      return withAuxiliaryBits(plan->draw(guesses, context.random), problem.encoding);
    });
}

} // namespace qopt

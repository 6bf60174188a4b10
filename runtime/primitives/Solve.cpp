#include "core/constraints/ConstraintPlan.h"
#include "runtime/Scoreboard.h"
#include "runtime/VariableBits.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Values.h"
#include "solvers/reduction/Reduction.h"

#include <boost/container_hash/hash.hpp>

#include <list>
#include <unordered_set>

// Where a method's yields go.

namespace qopt {
namespace {

using BitStrings = std::unordered_set<std::vector<uint64_t>, boost::hash<std::vector<uint64_t>>>;

class Sink : public Object {
public:
  /// Returns whether the method should go on.
  virtual bool receive(const Samples &samples) = 0;
};

class Collector final : public Sink {
public:
  bool receive(const Samples &samples) override {
    if (distinct.size() == 0)
      distinct = Samples(samples.width());
    if (samples.size() > 0 && samples.width() != distinct.width())
      throw Error("these samples have " + countOf(samples.width(), "bit") +
                  ", but those yielded earlier have " + std::to_string(distinct.width()));
    for (size_t index = 0; index < samples.size(); ++index)
      if (const auto row = samples.row(index); seen.emplace(row.begin(), row.end()).second)
        distinct.append(row);
    return !Run::current().isOutOfTime();
  }

  Samples distinct;

private:
  BitStrings seen;
};

/// One method's samples, as they are and, if the run asks for it, polished.
class Entrant {
public:
  Entrant(std::string method, const EncodedModel &problem, bool isWatched = false)
      : method(std::move(method)), watched(isWatched && settings.onYield ? &problem : nullptr),
        cost(*problem.encoding.hamiltonian),
        raw(problem, settings.wantsBaselines || settings.wantsPolish), polished(problem, true) {}

  /// Returns the mean energy before polishing.
  double add(const Samples &samples, const std::function<void(const Solution &)> &onImproved) {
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

  const Scoreboard &leader() const { return polished.beats(raw) ? polished : raw; }
  std::pair<std::string, Histogram> histogram() const { return {method, raw.energies()}; }
  size_t sampleCount() const { return raw.sampleCount(); }
  Contender contender(double bestKnown) const {
    return {method, raw.sampleCount(), raw.score(bestKnown),
            polished.best() ? std::optional(polished.score(bestKnown)) : std::nullopt};
  }

  const std::string method;

private:
  const Solution &best() const { return leader().best().value(); }

  const RunSettings &settings = Run::current().settings;
  const EncodedModel *watched;
  const Hamiltonian &cost;
  Scoreboard raw;
  Scoreboard polished;
};

/// Keeps the run's solution at the best sample so far, so that a cancelled run still has it.
class Solver final : public Sink {
public:
  Solver(const ModelValue &value, const std::string &method)
      : value(value), problem(value.encoded()), cost(*problem->encoding.hamiltonian),
        entrant(method, *problem, true), outer(std::exchange(Run::current().solving, &value)) {
    value.retain();
    Result &result = Run::current().result;
    if (result.solution)
      Run::current().warn(Run::current().site, "this solution replaces that of an earlier 'solve'",
                          "a result holds one solution; call the method and 'report' to keep more");
    else
      credit(method);
    result.isPolished = Run::current().settings.wantsPolish;
    result.statistics.qubits = std::max(result.statistics.qubits, cost.size);
    earlierShots = result.statistics.shots;
    if (!needsMethod())
      takeReducedSolution();
  }

  bool needsMethod() const {
    return !problem->model.reduction || !problem->model.reduction->solvesAll();
  }

  bool receive(const Samples &samples) override {
    Run &run = Run::current();
    if (samples.size() == 0)
      return !run.isOutOfTime();
    if (samples.width() != cost.size && samples.width() == variableQubits(problem->encoding))
      return receive(withAuxiliaryBits(samples, problem->encoding));
    if (samples.width() != cost.size)
      throw Error(
          "these samples have " + countOf(samples.width(), "bit") + ", but the problem has " +
              countOf(cost.size, "qubit"),
          samples.width() < cost.size
              ? "widened(samples, qubits, bits) puts the samples of a part among the other bits"
          : problem->model.reduction
              ? "the problem was reduced, so the method must work on its own first argument"
              : "");
    run.result.statistics.meanSampledEnergy = entrant.add(samples, [&](const Solution &solution) {
      run.result.solution = solution;
      credit(entrant.method);
      run.result.comparison.clear();
    });
    run.result.histograms = {entrant.histogram()};
    const auto &target = run.settings.target;
    return !(target && entrant.leader().reaches(*target)) && !run.isOutOfTime();
  }

  void finish() const {
    Run &run = Run::current();
    run.solving = outer;
    if (!needsMethod())
      return;
    const std::optional<Solution> &best = entrant.leader().best();
    if (!best)
      throw Error("the method yielded no samples, so there is no solution");
    if (!best->isFeasible())
      run.warn(run.site, "no sample was feasible; the best one violates " + listed(best->violated),
               "check that the model has a solution, or try more shots or another method");
    if (run.settings.wantsBaselines || run.settings.wantsPolish)
      compare({});
    if (run.settings.wantsBaselines)
      addBaselines();
  }

private:
  void releaseChildren() override { value.release(); }

  void credit(const std::string &method) const {
    Run::current().result.method = method;
    Run::current().result.reduction = problem->model.reduction;
  }

  /// No method runs, so none is credited or compared.
  void takeReducedSolution() const {
    Run &run = Run::current();
    credit("reduction");
    const Solution &solution = run.result.solution.emplace(Solution::of(problem->model, {}));
    run.result.isPolished = false;
    run.result.comparison.clear();
    run.result.histograms.clear();
    if (!solution.isFeasible())
      run.warn(run.site, "the problem has no variables, and violates " + listed(solution.violated));
    if (run.settings.onYield)
      run.settings.onYield(*problem, Samples(0, 1), true);
  }

  static std::string listed(std::span<const std::string> names) {
    // A few names show what is meant, and the rest are counted to keep the message short.
    constexpr size_t mostListed = 5;
    return join(names.first(std::min(names.size(), mostListed)), ", ") +
           (names.size() > mostListed
                ? " and " + std::to_string(names.size() - mostListed) + " more"
                : "");
  }

  /// Each new baseline may have a better objective, which changes every row.
  void compare(const std::list<Entrant> &baselines) const {
    double bestKnown = entrant.leader().bestCost();
    for (const Entrant &baseline : baselines)
      bestKnown = std::min(bestKnown, baseline.leader().bestCost());
    std::vector<Contender> &comparison = Run::current().result.comparison;
    comparison = {entrant.contender(bestKnown)};
    for (const Entrant &baseline : baselines)
      comparison.push_back(baseline.contender(bestKnown));
  }

  /// A choice that only constrained methods heed must not fail a run of another method.
  std::optional<ConstraintPlan> planForBaseline() const {
    Run &run = Run::current();
    try {
      return planConstraints(*problem);
    } catch (const Error &error) {
      run.poll();
      run.warn(run.site, "there is no baseline within the mixers' subspace", error.what());
      return std::nullopt;
    }
  }

  void addBaselines() const {
    Run &run = Run::current();
    run.sampleQueue.settle();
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
      Entrant &baseline = baselines.emplace_back(name, *problem);
      baseline.add(draw(run.beginSearch()), [](const Solution &) {});
      compare(baselines);
      run.result.histograms.push_back(baseline.histogram());
    };
    add("anneal", [&](const SearchContext &context) {
      return anneal(cost, countFor(Cooling().sweeps), {}, context);
    });
    add("random",
        [&](SearchContext context) { return randomSamples(cost.size, guesses, context.random); });
    // Without groups the subspace is the whole space, so these would be the same guesses.
    if (const std::optional<ConstraintPlan> plan = planForBaseline(); plan && !plan->groups.empty())
      add("random_subspace", [&](SearchContext context) {
        return withAuxiliaryBits(plan->draw(guesses, context.random), problem->encoding);
      });
  }

  const ModelValue &value;
  std::shared_ptr<const EncodedModel> problem;
  const Hamiltonian &cost;
  Entrant entrant;
  const ModelValue *outer;
  uint64_t earlierShots = 0;
};

Ref<Solver> solve(const ModelValue &model, const Text &method) {
  Run &run = Run::current();
  // A graph's file has no variables and no sense until a problem is stated on it.
  if (auto &readings = run.result.readings; readings.size() == 1 && readings[0].nodesAndEdges) {
    readings[0].describe(originalOf(model.get()));
    run.settings.onReadings(readings);
  }
  model.announce(true);
  return make<Solver>(model, method.value);
}

/// The last qubits of a problem's Hamiltonian, which stand for no variable.
int64_t auxiliaryQubits(const HamiltonianValue &value) {
  if (!value.origin || value.origin->encoding.hamiltonian->size != value.size)
    return 0;
  return value.size - variableQubits(value.origin->encoding);
}

} // namespace

std::vector<Primitive> solvePrimitives() {
  return {
      bind<solve>("solve"),
      bind<[](const Solver &solver) { return solver.needsMethod(); }>("needs_method"),
      bind<auxiliaryQubits>("auxiliary_qubits"),
      bind<[](const Solver &solver) { solver.finish(); }>("solved"),
      bind<[] { return make<Collector>(); }>("collect"),
      bind<[](Collector &sink) { return make<SamplesValue>(std::move(sink.distinct)); }>(
          "collected"),
      bind<[](Sink &sink, const SamplesValue &samples) { return sink.receive(samples.value); }>(
          "yield"),
  };
}

} // namespace qopt

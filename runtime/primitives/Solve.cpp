#include "runtime/Comparison.h"
#include "runtime/VariableBits.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Findings.h"
#include "solvers/portfolio/ObjectiveGrid.h"
#include "solvers/reduction/Reduction.h"

#include <boost/container_hash/hash.hpp>

#include <unordered_set>

// Where a method's yields go.

namespace qopt {
namespace {

using BitStrings = std::unordered_set<std::vector<uint64_t>, boost::hash<std::vector<uint64_t>>>;

class Sink : public Object {
public:
  /// Returns whether the method should go on.
  virtual bool receive(const Samples &samples) = 0;
  virtual bool receive(const BoundedSamples &samples) { return receive(samples.value); }
  virtual bool receive(const ModelPoint &point) { return receive(point.encoded()); }
};

class Collector final : public Sink {
public:
  using Sink::receive;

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

/// Keeps the run's solution at the best sample so far, so that a cancelled run still has it.
class Solver final : public Sink {
public:
  Solver(const ModelValue &value, std::string method)
      : value(value), method(std::move(method)),
        outer(std::exchange(Run::current().solving, &value)) {
    value.retain();
    Result &result = Run::current().result;
    if (result.solution)
      Run::current().warn(Run::current().site, "this solution replaces that of an earlier 'solve'",
                          "a result holds one solution; call the method and 'report' to keep more");
    else
      credit(this->method);
    earlierShots = result.statistics.shots;
    if (!needsMethod())
      takeReducedSolution();
  }

  bool needsMethod() const { return !value.get().reduction || !value.get().reduction->solvesAll(); }

  bool receive(const BoundedSamples &samples) override {
    enter();
    if (samples.cost == problem->encoding.hamiltonian &&
        (!bound || samples.lowestEnergy > bound->cost))
      bound = {samples.lowestEnergy, samples.prover};
    return receive(samples.value);
  }

  bool receive(const ModelPoint &point) override {
    Run &run = Run::current();
    if (&point.model != &value)
      return receive(point.encoded());
    const Solution solution = Solution::ofReals(value.get(), point.values);
    Assurance assurance = point.assurance;
    if (assurance.isProvedOptimal())
      assurance.bound = solution.objective;
    run.result.solution = solution;
    credit(method);
    run.result.assurance = assurance;
    hasPoint = true;
    run.result.comparison.clear();
    run.result.histograms.clear();
    if (run.settings.onSolution)
      run.settings.onSolution(solution);
    // A comparison is made on the encoding. Whatever becomes of it, the solution stays.
    if (const std::optional<Samples> sample = forComparison(point)) {
      enter();
      entrant->add(*sample, [](const Solution &) {});
      run.result.histograms = {entrant->histogram()};
    }
    run.result.isPolished = false;
    return !run.isOutOfTime();
  }

  bool receive(const Samples &samples) override {
    Run &run = Run::current();
    enter();
    const Hamiltonian &cost = *problem->encoding.hamiltonian;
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
    run.result.statistics.meanSampledEnergy = entrant->add(samples, [&](const Solution &solution) {
      run.result.solution = solution;
      credit(method);
      run.result.comparison.clear();
    });
    run.result.histograms = {entrant->histogram()};
    if (bound)
      run.result.assurance = assuranceOf(entrant->leader().bestCost());
    const auto &target = run.settings.target;
    return !(target && entrant->leader().reaches(*target)) && !run.isOutOfTime();
  }

  void finish() const {
    Run &run = Run::current();
    run.solving = outer;
    if (!needsMethod() || (hasPoint && !entrant))
      return;
    if (!entrant || entrant->sampleCount() == 0)
      throw Error("the method yielded no samples, so there is no solution");
    const std::optional<Solution> &best = entrant->leader().best();
    if (!best->isFeasible())
      run.warn(run.site, "no sample was feasible; the best one violates " + listed(best->violated),
               "check that the model has a solution, or try more shots or another method");
    if (run.settings.wantsBaselines || run.settings.wantsPolish)
      compareAlone(*entrant);
    if (run.settings.wantsBaselines)
      compareWithBaselines(*entrant, *problem, earlierShots);
  }

private:
  void releaseChildren() override { value.release(); }

  /// Encodes the model. That waits for the first samples, since a method may do without.
  void enter() {
    if (entrant)
      return;
    problem = value.encoded();
    entrant.emplace(method, *problem, true);
    Result &result = Run::current().result;
    result.isPolished = Run::current().settings.wantsPolish;
    result.statistics.qubits =
        std::max(result.statistics.qubits, problem->encoding.hamiltonian->size);
  }

  void credit(const std::string &name) const {
    Result &result = Run::current().result;
    result.method = name;
    result.reduction = value.get().reduction;
    result.assurance.reset();
  }

  /// For the best solution's cost, which is infinite if it is infeasible.
  Assurance assuranceOf(double cost) const {
    const portfolio::ObjectiveGrid grid(problem->model);
    const double lowest = grid.tightened(bound->cost);
    if (!std::isfinite(lowest) || (std::isfinite(cost) && !grid.reaches(lowest, cost)))
      return {};
    if (grid.reaches(cost, lowest))
      return {.provedBy = bound->prover, .bound = Run::current().result.solution->objective};
    return {.bound = problem->model.asMinimum(lowest)};
  }

  static std::optional<Samples> forComparison(const ModelPoint &point) {
    Run &run = Run::current();
    if (!run.settings.wantsBaselines)
      return std::nullopt;
    try {
      // A trial, since a value that fails to encode itself has lost its model.
      encode(point.model.get(), point.model.options, [](const Diagnostic &) {});
    } catch (const Error &error) {
      run.poll();
      run.warn(run.site, "there are no baselines, since the model has no encoding", error.what());
      return std::nullopt;
    }
    return point.encoded();
  }

  /// No method runs, so none is credited or compared.
  void takeReducedSolution() {
    Run &run = Run::current();
    enter();
    credit("reduction");
    const Solution &solution = run.result.solution.emplace(Solution::of(problem->model, {}));
    run.result.isPolished = false;
    run.result.comparison.clear();
    run.result.histograms.clear();
    if (!solution.isFeasible())
      run.warn(run.site, "the problem has no variables, and violates " + listed(solution.violated));
    else
      run.result.assurance = {.provedBy = "reduction", .bound = solution.objective};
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

  struct Bound {
    double cost;
    std::string prover;
  };

  const ModelValue &value;
  const std::string method;
  std::shared_ptr<const EncodedModel> problem; ///< With the entrant, from the first samples on.
  std::optional<Entrant> entrant;
  std::optional<Bound> bound;
  bool hasPoint = false; ///< Whether the method has yielded one of the model itself.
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

bool yieldTo(Sink &sink, const SamplesValue &samples) {
  if (const auto *point = dynamic_cast<const ModelPoint *>(&samples))
    return sink.receive(*point);
  if (const auto *bounded = dynamic_cast<const BoundedSamples *>(&samples))
    return sink.receive(*bounded);
  return sink.receive(samples.value);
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
      bind<yieldTo>("yield"),
  };
}

} // namespace qopt

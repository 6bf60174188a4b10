#include "runtime/primitives/Binding.h"
#include "runtime/values/Values.h"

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

/// Keeps the run's solution at the best sample so far, so that a cancelled run still has it.
class Solver final : public Sink {
public:
  explicit Solver(const ModelValue &value)
      : problem(value.encoded()), model(problem->model), encoding(problem->encoding),
        outer(std::exchange(Run::current().solving, problem)) {
    Result &result = Run::current().result;
    if (result.solution)
      Run::current().warn(Run::current().site, "this solution replaces that of an earlier 'solve'",
                          "a result holds one solution; call the method and 'report' to keep more");
    result.statistics.qubits = std::max(result.statistics.qubits, encoding.hamiltonian()->size);
  }

  bool receive(const Samples &samples) override {
    Run &run = Run::current();
    const Hamiltonian &cost = *encoding.hamiltonian();
    if (samples.size() > 0 && samples.width() != cost.size)
      throw Error("these samples have " + countOf(samples.width(), "bit") +
                  ", but the problem has " + countOf(cost.size, "qubit"));
    BitStrings seen;
    double totalEnergy = 0;
    for (size_t index = 0; index < samples.size(); ++index) {
      const auto row = samples.row(index);
      const double energy = cost.energy(row);
      totalEnergy += energy;
      if (seen.emplace(row.begin(), row.end()).second)
        consider(encoding.decode(row), energy);
      run.poll();
    }
    if (samples.size() > 0)
      run.result.statistics.meanSampledEnergy = totalEnergy / static_cast<double>(samples.size());
    const auto &target = run.settings.target;
    const bool isGoodEnough = target && best && *best <= Rank{false, asMinimum(*target)};
    return !isGoodEnough && !run.isOutOfTime();
  }

  void finish() const {
    Run &run = Run::current();
    run.solving = outer;
    if (!best)
      throw Error("the method yielded no samples, so there is no solution");
    if (best->first)
      run.warn(run.site, "no sample was feasible", "try more shots or layers, or another method");
  }

private:
  /// Feasible assignments by their objective, then infeasible ones by their penalised energy.
  using Rank = std::pair<bool, double>;

  double asMinimum(double objective) const {
    return model.sense == Sense::Maximize ? -objective : objective;
  }

  void consider(const std::vector<int64_t> &values, double energy) {
    if (best && *best <= Rank{false, asMinimum(evaluate(model.objective, values))})
      return;
    Solution solution = Solution::of(model, values);
    const Rank rank =
        solution.isFeasible() ? Rank{false, asMinimum(solution.objective)} : Rank{true, energy};
    if (best && *best <= rank)
      return;
    best = rank;

    Run::current().result.solution = std::move(solution);
  }

  std::shared_ptr<const EncodedModel> problem;
  const Model &model;
  const Encoding &encoding;
  std::shared_ptr<const EncodedModel> outer;
  std::optional<Rank> best;
};

} // namespace

std::vector<Primitive> solvePrimitives() {
  return {
      bind<[](const ModelValue &model) { return make<Solver>(model); }>("solve"),
      bind<[](const Solver &solver) { solver.finish(); }>("solved"),
      bind<[] { return make<Collector>(); }>("collect"),
      bind<[](Collector &sink) { return make<SamplesValue>(std::move(sink.distinct)); }>(
          "collected"),
      bind<[](Sink &sink, const SamplesValue &samples) { return sink.receive(samples.value); }>(
          "yield"),
  };
}

} // namespace qopt

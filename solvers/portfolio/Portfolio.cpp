#include "solvers/portfolio/Portfolio.h"

#include "core/Polling.h"
#include "core/Stopwatch.h"
#include "core/encoding/Interval.h"
#include "solvers/portfolio/Lineup.h"
#include "solvers/portfolio/Simplification.h"
#include "solvers/portfolio/local/LocalSearch.h"
#include "solvers/reduction/Reduction.h"

#include <list>

namespace qopt::portfolio {
namespace {

/// The most of the time that the reductions may take.
constexpr double reductionShare = 0.1;

class Portfolio {
public:
  Portfolio(const Model &model, const Options &options)
      : original(model, options.target), options(options) {}

  Outcome solve() {
    const Polling::Function *const outer = Polling::current();
    const Polling::Function poll = [&] {
      if (secondsLeft() <= 0 || options.isDue())
        throw Stopped();
      if (outer)
        (*outer)();
    };
    startFromOrigin(original);
    try {
      const Polling polling(&poll);
      if (!original.isSettled())
        search();
    } catch (const Stopped &) {
      failure.reset();
    } catch (const InternalError &) {
      throw;
    } catch (const Error &error) {
      failure = error.diagnostic;
    } catch (const std::bad_alloc &) {
      failure = {.message = "the system has no memory left for this"};
    }
    if (simplified)
      carryBack(simplified->outcome());
    Outcome outcome = original.outcome();
    outcome.failure = failure;
    return outcome;
  }

private:
  double secondsLeft() const { return options.seconds - stopwatch.seconds(); }
  const Model &current() const { return steps.empty() ? original.model : steps.back().model; }

  /// So that even a search that is stopped at once has a bound, and a point if that one will do.
  void startFromOrigin(Incumbent &incumbent) const {
    const Model &model = incumbent.model;
    if (options.members == Members::Mip || !model.isDiscrete())
      return;
    incumbent.offer(originOf(model), model.variables.empty() ? "reduction" : "starting_point");
    const std::vector<Interval> bounds = rangesOf(model.variables);
    const Interval range = rangeOf(model.objective, bounds);
    incumbent.raiseBound(model.sense == Sense::Minimize ? range.lower : -range.upper,
                         &incumbent == &original ? "variable_bounds" : "reduction");
  }

  void search() {
    std::optional<Structure> structure(original.model);
    if (options.members != Members::Mip && original.model.isDiscrete())
      simplify(structure);
    if (!steps.empty())
      startFromOrigin(simplified.emplace(current(), options.target));
    Incumbent &incumbent = simplified ? *simplified : original;
    if (incumbent.isSettled())
      return;
    std::mutex mutex;
    const std::function<void(const Diagnostic &)> onMipRefusal = [&](const Diagnostic &refusal) {
      const std::scoped_lock lock(mutex);
      if (options.members == Members::Mip || !original.model.isDiscrete())
        failure = refusal;
    };
    Options rest = options;
    const Schedule schedule = lineUp(*structure, incumbent, rest, onMipRefusal);
    rest.seconds = secondsLeft();
    run(schedule, incumbent, rest);
  }

  void simplify(std::optional<Structure> &structure) {
    for (const auto rule : {withoutFixed, withoutSlacks, withoutAncillas}) {
      if (structure->independentSet || structure->equalities)
        break;
      if (std::optional<Simplification> step = rule(current()))
        structure.emplace(steps.emplace_back(std::move(*step)).model);
    }
    if (options.members != Members::All || !isWorthReducing(*structure))
      return;
    Model whole = current();
    whole.reduction.reset();
    const double reserve = (1 - reductionShare) * secondsLeft();
    Model rest = reduce(whole, {.isDue = [&] { return !options.work && secondsLeft() < reserve; }});
    const std::shared_ptr<const Reduction> way = std::move(rest.reduction);
    if (way->eliminations.empty())
      return;
    // A search that is made for a structure is worth more than a few variables less.
    Structure left(rest);
    if (structure->independentSet && !left.independentSet && !rest.variables.empty())
      return;
    steps.push_back({std::move(rest), std::bind_front(&Reduction::restore, way)});
    structure = std::move(left);
  }

  /// A brief search has no time to reduce a large model, and a dense cost leaves nothing to reduce.
  /// The searches for equalities and sidelobes need the model as it is.
  bool isWorthReducing(const Structure &structure) const {
    constexpr size_t mostTermsWhenBrief = 2000;
    constexpr size_t mostTermsPerSpin = 20;
    const size_t terms = termCountOf(current());
    return !structure.equalities && !structure.isSidelobes() &&
           !(options.work && terms > mostTermsWhenBrief) &&
           !(structure.spins && terms > mostTermsPerSpin * current().variables.size());
  }

  /// The original model judges the point and the bound anew.
  void carryBack(const Outcome &outcome) {
    if (outcome.values) {
      std::vector<int64_t> point(outcome.values->begin(), outcome.values->end());
      for (auto step = steps.rbegin(); step != steps.rend(); ++step)
        point = step->restore(point);
      original.offer(point, outcome.foundBy);
    }
    if (outcome.status == Status::Infeasible)
      original.raiseBound(HUGE_VAL, outcome.provedBy);
    else if (outcome.bound)
      original.raiseBound(original.model.asMinimum(*outcome.bound),
                          outcome.provedBy.empty() ? "reduction" : outcome.provedBy);
  }

  Incumbent original;
  const Options &options;
  const Stopwatch stopwatch;
  std::list<Simplification> steps;
  std::optional<Incumbent> simplified;
  std::optional<Diagnostic> failure;
};

} // namespace

Outcome solve(const Model &model, const Options &options) {
  return Portfolio(model, options).solve();
}

} // namespace qopt::portfolio

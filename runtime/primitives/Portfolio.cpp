#include "solvers/portfolio/Portfolio.h"

#include "core/Numbers.h"
#include "core/Stopwatch.h"
#include "runtime/Reference.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Findings.h"

namespace qopt {
namespace {

using portfolio::Members;
using portfolio::Status;

/// Without a time limit.
constexpr double defaultSeconds = 5;

portfolio::Options optionsFor(const Run &run, uint64_t seed) {
  return {.seed = seed,
          .memoryBytes = static_cast<double>(run.memory.limitBytes()),
          .isDue = [&run] { return run.isDueOnThisRank(); }};
}

Assurance assuranceOf(const portfolio::Outcome &outcome) {
  return {outcome.foundBy, outcome.status == Status::Optimal ? outcome.provedBy : "",
          outcome.bound};
}

[[noreturn]] void failWithoutPoint(const portfolio::Outcome &outcome, double seconds) {
  if (outcome.status == Status::Infeasible)
    throw Error("the model is infeasible: no assignment meets all its constraints");
  if (outcome.status == Status::Unbounded)
    throw Error("the model is unbounded: its objective can be made as good as one likes",
                "check the bounds of its variables, and the sense of its objective");
  if (outcome.failure)
    throw Error(*outcome.failure);
  if (Run &run = Run::current(); run.settings.interrupt && *run.settings.interrupt)
    run.poll();
  throw Error("the search found no feasible solution within " + formatReal(seconds, 2) +
                  " s, and no proof that there is none",
              "give it longer, with --time-limit or the method's argument 'seconds'");
}

template <Members Chosen>
Ref<SamplesValue> search(const ModelValue &value, double seconds) {
  if (seconds < 0)
    throw Error("the seconds must be at least 0, but are " + formatReal(seconds));
  if (Chosen == Members::LocalSearch)
    value.get().requireDiscrete();
  Run &run = Run::current();
  portfolio::Options options = optionsFor(run, run.beginSearch().random.bits());
  options.members = Chosen;
  options.threads = run.settings.threadCount();
  const std::optional<double> left = run.secondsLeft();
  // Baselines come after the method, and need time too.
  const double available = left.value_or(HUGE_VAL) * (run.settings.wantsBaselines ? 0.8 : 1);
  options.seconds = std::min(available, seconds > 0 ? seconds : left.value_or(defaultSeconds));
  if (run.solving == &value)
    options.target = run.settings.target;
  const auto show = [&](double done, std::optional<double> best) {
    run.show({Progress::Work::Loop, 0, done, options.seconds, best});
  };
  options.onProgress = show;
  portfolio::Outcome outcome = portfolio::solve(value.get(), options);
  show(options.seconds, std::nullopt);
  if (!outcome.values)
    failWithoutPoint(outcome, options.seconds);
  if (outcome.failure)
    run.warn(run.site, "the search ended early: " + outcome.failure->message,
             outcome.failure->help);
  run.result.wasCutShort |= outcome.status == Status::Open && run.secondsLeft() == 0.0;
  return Ref<SamplesValue>::adopt(
      make<ModelPoint>(value, std::move(*outcome.values), assuranceOf(outcome)).leak());
}

} // namespace

Reference findReference(const Model &model) {
  // The work bounds the search, so that a seed fixes its result. The seconds are a safeguard.
  constexpr double work = 1e8;
  constexpr double mostSeconds = 1;
  constexpr double mostOfTimeLimit = 0.1;
  const Run &run = Run::current();
  const Stopwatch stopwatch;
  portfolio::Options options = optionsFor(run, run.settings.seed);
  options.work = work;
  options.seconds = std::min(mostSeconds, mostOfTimeLimit * run.secondsLeft().value_or(HUGE_VAL));
  const portfolio::Outcome outcome = portfolio::solve(model, options);
  Reference reference{.assurance = assuranceOf(outcome),
                      .sense = model.sense,
                      .isProvedInfeasible = outcome.status == Status::Infeasible};
  if (outcome.values) {
    reference.solution = Solution::ofReals(model, *outcome.values);
    if (reference.assurance.isProvedOptimal())
      reference.assurance.bound = reference.solution->objective;
  }
  reference.seconds = stopwatch.seconds();
  return reference;
}

std::vector<Primitive> portfolioPrimitives() {
  return {bind<search<Members::All>>("portfolio"), bind<search<Members::Mip>>("mip"),
          bind<search<Members::LocalSearch>>("local_search")};
}

} // namespace qopt

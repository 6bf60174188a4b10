#include "solvers/Exact.h"
#include "solvers/Sidelobes.h"
#include "solvers/mip/Mip.h"
#include "solvers/portfolio/CliqueCover.h"
#include "solvers/portfolio/Members.h"

namespace qopt::portfolio {
namespace {

using IsDue = std::function<bool()>;

} // namespace

Task groundStateTask(const SpinForm &form, Incumbent &incumbent, double mostWork, double bytes) {
  const auto run = [=, &form, &incumbent](uint64_t seed, const IsDue &isDue) {
    const std::optional<ExactPlan> plan = ExactPlan::within(form.cost, mostWork, bytes);
    if (!plan)
      return;
    const Samples ground = plan->solve({RandomStream(seed, 0), 1, isDue});
    const bool isComplete = !isDue();
    incumbent.offer(form.valuesOf(ground.row(0)), plan->name());
    if (isComplete)
      incumbent.raiseBound(form.cost.energy(ground.row(0)) - roundingErrorOf(form.cost),
                           plan->name());
  };
  return {run, 0.8};
}

Task sidelobeTask(const SpinForm &form, Incumbent &incumbent, std::optional<double> target) {
  const uint32_t length = form.cost.size;
  // The energy's constant is one for each pair of spins.
  const double goal = target ? (incumbent.model.asMinimum(*target) - form.cost.constant) /
                                       form.sidelobeFactor().value() +
                                   length * (length - 1) / 2.0
                             : 0;
  const auto run = [=, &form, &incumbent](uint64_t seed, const IsDue &isDue) {
    // It gives its result only at its end, and a fresh population now and then does no harm.
    for (uint64_t round = 0; !isDue(); ++round) {
      const uint64_t budget = uint64_t{10'000} << std::min<uint64_t>(round, 30);
      const SidelobeSearch search =
          memeticSidelobes(length, static_cast<int64_t>(std::clamp(goal, 0.0, 1e15)), budget,
                           {RandomStream(seed, round), 1, isDue});
      heuristics::Bits bits = heuristics::zeroBits(length);
      for (size_t place = 0; place < search.bits.size(); ++place)
        if (search.bits[place] == 1)
          heuristics::flipBit(bits, place);
      incumbent.offer(form.valuesOf(bits), "labs_memetic");
    }
  };
  return {run, 1, std::pow(length, 3) / 2};
}

Task cliqueCoverTask(const heuristics::IndependentSetProblem &problem, Incumbent &incumbent) {
  return {[&](uint64_t, const IsDue &isDue) { branchOnCliqueCovers(problem, incumbent, isDue); },
          0.3, 500 * static_cast<double>(problem.weights.size())};
}

Task latticeTask(const DenseEqualities &equalities, Incumbent &incumbent) {
  const auto run = [&](uint64_t seed, const IsDue &isDue) {
    if (const auto point = equalities.search(seed, isDue))
      incumbent.offer(*point, "lattice");
  };
  return {run, 0.95, 4e4};
}

Task branchAndBoundTask(Incumbent &incumbent) {
  constexpr std::string_view name = "branch_and_bound";
  const auto run = [=, &incumbent](uint64_t seed, const IsDue &isDue) {
    const auto point = branchAndBound(incumbent.model, {RandomStream(seed, 0), 1, isDue});
    const bool isComplete = !isDue();
    const double cost = point ? incumbent.offer(*point, name) : HUGE_VAL;
    if (isComplete && (!point || std::isfinite(cost)))
      incumbent.raiseBound(cost, name);
  };
  return {run, 0.3, 1000 + 200 * static_cast<double>(termCountOf(incumbent.model))};
}

Task mipTask(Incumbent &incumbent, const Options &options, double share,
             std::function<void(const Diagnostic &)> onRefusal) {
  constexpr std::string_view name = "mip";
  constexpr double workPerNode = 1e6;
  constexpr double bytesPerNonzero = 1000;
  const auto run = [=, &incumbent, &options](uint64_t seed, const IsDue &isDue) {
    const Model &model = incumbent.model;
    MipOptions settings{.seed = seed, .seconds = options.seconds, .isDue = isDue};
    if (options.work)
      settings.nodeLimit = 1 + static_cast<uint64_t>(*options.work / workPerNode);
    settings.nonzeroLimit = static_cast<size_t>(std::min(static_cast<double>(settings.nonzeroLimit),
                                                         options.memoryBytes / bytesPerNonzero));
    double known = HUGE_VAL;
    settings.takeSuggestion = [&] {
      return std::exchange(known, incumbent.cost()) > incumbent.cost() ? incumbent.point()
                                                                       : std::nullopt;
    };
    settings.onSolution = [&](const MipSolution &solution) {
      known = std::min(known, incumbent.offer(solution.values, name));
    };
    settings.onBound = [&](double bound) { incumbent.raiseBound(model.asMinimum(bound), name); };
    try {
      const MipResult result = solveMip(model, settings);
      if (result.solution)
        settings.onSolution(*result.solution);
      if (result.status == MipStatus::Unbounded)
        incumbent.declareUnbounded(name);
      else if (result.status == MipStatus::Infeasible)
        incumbent.raiseBound(HUGE_VAL, name);
      else if (result.status == MipStatus::Optimal && result.solution)
        settings.onBound(result.solution->objective);
      else if (result.bound)
        settings.onBound(*result.bound);
    } catch (const NotApplicable &refusal) {
      onRefusal(refusal.diagnostic);
    }
  };
  return {run, share};
}

} // namespace qopt::portfolio

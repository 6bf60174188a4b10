#include "runtime/tuning/Optimisers.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "runtime/tuning/BackgroundSearch.h"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <memory>

namespace qopt {
namespace {

void expand(std::vector<double> &bounds, double absent, size_t count, const std::string &name) {
  if (bounds.size() <= 1)
    bounds = std::vector<double>(count, bounds.empty() ? absent : bounds.front());
  if (bounds.size() != count)
    throw Error(quote(name) + " has " + countOf(bounds.size(), "bound") + " for " +
                    countOf(count, "tuned number"),
                "give one bound for all, or one for each number in order");
}

/// Spall's gains (IEEE Trans. Aerosp. Electron. Syst. 34, 817). The learning rate follows the size
/// of the slopes seen so far, so `step` means the same for any scale of objective.
std::vector<double> spsa(const Optimiser &optimiser, std::vector<double> point,
                         const Objective &objective, RandomStream &random) {
  const int64_t rounds = (optimiser.evaluations - 1) / 2;
  const double delay = 0.1 * static_cast<double>(rounds);
  std::vector<double> direction(point.size());
  const auto moved = [&](double distance) {
    std::vector<double> result = point;
    for (size_t index = 0; index < point.size(); ++index)
      result[index] = std::clamp(point[index] + distance * direction[index], optimiser.lower[index],
                                 optimiser.upper[index]);
    return result;
  };
  double squaredSlopes = 0;
  for (int64_t round = 1; round <= rounds; ++round) {
    const auto count = static_cast<double>(round);
    for (double &sign : direction)
      sign = random.bits() & 1 ? 1 : -1;
    const double probe = optimiser.step / std::pow(count, 0.101);
    const double ahead = objective(moved(probe), {});
    const double slope = (ahead - objective(moved(-probe), {})) / (2 * probe);
    squaredSlopes += slope * slope;
    if (squaredSlopes > 0)
      point = moved(-optimiser.step * std::pow((1 + delay) / (count + delay), 0.602) * slope /
                    std::sqrt(squaredSlopes / count));
  }
  return point;
}

nlopt_algorithm nloptAlgorithm(Algorithm algorithm, size_t dimensions) {
  if (algorithm == Algorithm::Lbfgs)
    return NLOPT_LD_LBFGS;
  if (algorithm == Algorithm::NelderMead)
    return NLOPT_LN_NELDERMEAD;
  // BOBYQA is not defined in one dimension.
  return algorithm == Algorithm::Bobyqa && dimensions > 1 ? NLOPT_LN_BOBYQA : NLOPT_LN_COBYLA;
}

/// Moves `start` to where the search ends. Returns false if rounding or a kink stopped it.
bool runNlopt(const Optimiser &optimiser, std::vector<double> &start, const Objective &objective) {
  const std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> search(
      nlopt_create(nloptAlgorithm(optimiser.algorithm, start.size()), start.size()), nlopt_destroy);
  // Exceptions must not pass through NLopt's C frames.
  struct Context {
    const Objective &objective;
    nlopt_opt search;
    std::exception_ptr failure;
  } context{objective, search.get(), nullptr};
  const auto evaluate = [](unsigned count, const double *point, double *gradient, void *data) {
    Context &context = *static_cast<Context *>(data);
    try {
      if (!context.failure)
        return context.objective({point, count}, {gradient, gradient ? count : 0});
    } catch (...) {
      context.failure = std::current_exception();
    }
    nlopt_force_stop(context.search);
    return HUGE_VAL;
  };

  std::vector<double> steps(start.size(), optimiser.step);
  for (size_t index = 0; index < start.size(); ++index)
    if (const double room = optimiser.upper[index] - optimiser.lower[index]; room > 0)
      steps[index] = std::min(optimiser.step, room / 4);
  nlopt_set_min_objective(search.get(), evaluate, &context);
  nlopt_set_lower_bounds(search.get(), optimiser.lower.data());
  nlopt_set_upper_bounds(search.get(), optimiser.upper.data());
  nlopt_set_initial_step(search.get(), steps.data());
  // COBYLA shrinks its trust region down to the tolerance, and never returns if that underflows.
  constexpr double leastTolerance = 1e-15;
  const double tolerance = optimiser.algorithm == Algorithm::Lbfgs
                               ? optimiser.tolerance
                               : std::max(optimiser.tolerance, leastTolerance);
  nlopt_set_xtol_rel(search.get(), tolerance);
  nlopt_set_xtol_abs1(search.get(), tolerance * optimiser.step);
  nlopt_set_vector_storage(search.get(), 50);
  double value = 0;
  const nlopt_result status = nlopt_optimize(search.get(), start.data(), &value);
  if (context.failure)
    std::rethrow_exception(context.failure);
  if (status == NLOPT_INVALID_ARGS || status == NLOPT_OUT_OF_MEMORY)
    throw Error(std::string("the optimiser cannot run: ") + nlopt_result_to_string(status));
  return status > 0;
}

/// NLopt's first step is the raw gradient, so the units are chosen to make it a short one. After a
/// failed line search, it starts again from the best point with a shorter one still.
std::vector<double> scaledLbfgs(const Optimiser &optimiser, std::vector<double> best,
                                const Objective &objective) {
  const auto largest = [](std::span<const double> numbers) {
    return std::abs(std::ranges::max(numbers, {}, [](double number) { return std::abs(number); }));
  };
  std::vector<double> bestSlopes(best.size());
  double lowest = objective(best, bestSlopes);
  // A power of two, so that points and bounds convert exactly.
  double unit = std::ldexp(1, std::ilogb(std::max(largest(best), 0.1)) - 5);
  for (int attempt = 0; attempt < 3 && largest(bestSlopes) > 0; ++attempt, unit /= 64) {
    const double scale = 1 / largest(bestSlopes);
    Optimiser scaled = optimiser;
    std::vector<double> point = best;
    for (std::vector<double> *numbers : {&scaled.lower, &scaled.upper, &point})
      for (double &number : *numbers)
        number /= unit;
    const bool converged = runNlopt(scaled, point, [&](auto at, std::span<double> gradient) {
      std::vector<double> here(at.begin(), at.end());
      for (double &number : here)
        number *= unit;
      std::vector<double> slopes = bestSlopes;
      const double value = here == best ? lowest : objective(here, slopes);
      std::ranges::transform(slopes, gradient.begin(), [&](double slope) { return slope * scale; });
      if (value < lowest)
        std::tie(lowest, best, bestSlopes) = std::tie(value, here, slopes);
      return value * scale / unit;
    });
    if (converged || largest(bestSlopes) * scale < 1e-4)
      break;
  }
  return best;
}

} // namespace

Optimiser withFullBounds(Optimiser optimiser, std::span<const double> start) {
  expand(optimiser.lower, -HUGE_VAL, start.size(), "lower");
  expand(optimiser.upper, HUGE_VAL, start.size(), "upper");
  for (size_t index = 0; index < start.size(); ++index)
    if (!std::isfinite(start[index]) || start[index] < optimiser.lower[index] ||
        start[index] > optimiser.upper[index])
      throw Error("the start value " + formatReal(start[index]) + " is outside its bounds, " +
                  formatReal(optimiser.lower[index]) + " and " +
                  formatReal(optimiser.upper[index]));
  return optimiser;
}

std::vector<double> minimise(const Optimiser &optimiser, std::vector<double> start,
                             const Objective &objective, RandomStream &random,
                             const std::function<void()> &poll) {
  if (start.empty())
    return start;
  if (optimiser.algorithm == Algorithm::Spsa)
    return spsa(optimiser, std::move(start), objective, random);
  if (optimiser.algorithm == Algorithm::Lbfgs)
    return scaledLbfgs(optimiser, std::move(start), objective);
  const size_t dimensions = start.size();
  Search search = [optimiser, start = std::move(start)](const Objective &evaluate) mutable {
    runNlopt(optimiser, start, evaluate);
    return start;
  };
  // One step of COBYLA or BOBYQA takes cubic time, in which NLopt cannot be stopped.
  constexpr size_t mostInForeground = 100;
  return dimensions > mostInForeground && optimiser.algorithm != Algorithm::NelderMead
             ? searchInBackground(search, objective, poll)
             : search(objective);
}

} // namespace qopt

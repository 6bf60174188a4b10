#include "runtime/primitives/Tune.h"

#include "core/Numbers.h"
#include "runtime/primitives/Binding.h"
#include "runtime/tuning/Optimisers.h"
#include "simulators/Differences.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

using OptimiserValue = Boxed<Optimiser>;

/// Relative to the parameter.
double differenceStep() {
  return Run::current().settings.precision == Precision::Double ? 6e-6 : 5e-3;
}

/// A closure as a function of the reals in the first `count` items of its argument, at any depth.
class Function {
public:
  Function(const Sequence &closure, const Sequence &pattern, size_t count)
      : closure(closure), pattern(pattern), count(count) {}

  std::vector<double> start() const {
    std::vector<double> point;
    flatten(pattern, count, point);
    return point;
  }

  Ref<Sequence> argumentAt(std::span<const double> point) const {
    size_t next = 0;
    return rebuild(pattern, count, [&] { return Real::of(point[next++]); });
  }

  double value(std::span<const double> point) {
    ++evaluations;
    return finite(closure.call(*argumentAt(point)));
  }

  /// Exact where the tape is whole. After the first breach, by central differences.
  double differentiate(std::span<const double> point, std::span<double> gradient,
                       const Optimiser &bounds) {
    const double centre = isExact ? tapedValue(point, gradient) : value(point);
    if (isExact)
      return centre;
    // Each probe of an MPS is costly, and half a gradient is of no use.
    if (run.usage->mps && evaluations + 2 * std::ssize(point) > budget)
      budget = evaluations;
    const double relativeStep = differenceStep();
    std::vector<double> moved(point.begin(), point.end());
    for (size_t index = 0; index < point.size(); ++index) {
      const auto quotient = [&](double step) {
        const double high = moved[index] = std::min(point[index] + step, bounds.upper[index]);
        const double above = probe(moved);
        const double low = moved[index] = std::max(point[index] - step, bounds.lower[index]);
        return high > low ? (above - probe(moved)) / (high - low) : 0;
      };
      gradient[index] = differences.slope(
          index, relativeStep * std::max(0.1, std::abs(point[index])), truncation(), quotient);
      moved[index] = point[index];
    }
    return centre;
  }

  int64_t evaluations = 0;
  int64_t budget = INT64_MAX; ///< Differences are cut short, and so wrong, once this is used up.

private:
  static void flatten(const Sequence &items, size_t count, std::vector<double> &point) {
    for (size_t index = 0; index < count; ++index) {
      if (items.kindAt(index) == kind::real)
        point.push_back(Run::current().detach(items.realAt(index)));
      else
        flatten(items.objectAt(index), items.objectAt(index).size(), point);
    }
  }

  static Ref<Sequence> rebuild(const Sequence &items, size_t count,
                               const std::function<Real()> &next) {
    Ref<Sequence> copy = make<Sequence>(items);
    for (size_t index = 0; index < count; ++index)
      copy->replace(
          index, items.kindAt(index) == kind::real
                     ? next().bits
                     : rebuild(items.objectAt(index), items.objectAt(index).size(), next).leak());
    return copy;
  }

  /// The weight that the simulators may drop at one step, if they drop any.
  std::optional<double> truncation() const {
    if (const std::optional<double> threshold = run.usage->threshold)
      return *threshold * *threshold;
    return run.usage->mps ? std::optional(run.settings.mps.truncation) : std::nullopt;
  }

  double probe(std::span<const double> point) { return evaluations < budget ? value(point) : 0; }

  double finite(Real result) const {
    const double number = run.tape.valueOf(result);
    if (!std::isfinite(number))
      throw Error("the value to minimise must be finite, but is " + formatReal(number));
    return number;
  }

  double tapedValue(std::span<const double> point, std::span<double> gradient) {
    Tape &tape = run.tape;
    const Location site = run.site;
    const size_t first = tape.size();
    const std::optional<Location> outerNonDifferentiableStep =
        std::exchange(tape.nonDifferentiableStep, std::nullopt);
    size_t next = 0;
    ++evaluations;
    const Real result =
        closure.call(*rebuild(pattern, count, [&] { return tape.parameter(point[next++]); }));
    const double number = finite(result);
    if (!tape.nonDifferentiableStep)
      std::ranges::copy(tape.differentiate(result, first, point.size()), gradient.begin());
    run.site = site;
    if (!std::ranges::all_of(gradient, [](double slope) { return std::isfinite(slope); }))
      run.loseDerivative();
    tape.rewind(first);
    if (const auto nonDifferentiableStep =
            std::exchange(tape.nonDifferentiableStep, outerNonDifferentiableStep)) {
      isExact = false;
      run.warn(*nonDifferentiableStep,
               "this step has no exact derivative, so finite differences are used",
               "exact gradients go through arithmetic, coefficients, gate angles and 'evolve ... "
               "by' into the "
               "exact measurements, but not through an approximating pass, 'measure' or a channel, "
               "on the reference "
               "simulator, or on an MPS that truncates "
               "much or on which differences are faster; bobyqa needs no gradient");
    }
    return number;
  }

  Run &run = Run::current();
  const Sequence &closure;
  const Sequence &pattern;
  size_t count;
  bool isExact = true;
  Differences differences;
};

template <Algorithm Chosen>
Ref<OptimiserValue> optimiser(int64_t evaluations, double tolerance, double step,
                              const Sequence &lower, const Sequence &upper) {
  checkedCount(evaluations, "'evaluations'", 1);
  if (tolerance < 0 || !std::isfinite(tolerance))
    throw Error("'tolerance' must be finite and not negative, but is " + formatReal(tolerance));
  if (step <= 0 || !std::isfinite(step))
    throw Error("'step' must be finite and positive, but is " + formatReal(step));
  return make<OptimiserValue>(
      Optimiser{Chosen, evaluations, tolerance, step, numbersOf(lower), numbersOf(upper)});
}

/// `start` ends with the fields `value` and `evaluations`.
Ref<Sequence> tune(const Sequence &start, const OptimiserValue &chosen, const Sequence &closure) {
  struct BudgetSpent {};
  Run &run = Run::current();
  run.loseDerivative(); // An enclosing `tune` cannot see through this search.
  const size_t names = start.size() - 2;
  Function function(closure, start, names);
  const Optimiser optimiser = withFullBounds(chosen.value, function.start());
  function.budget = optimiser.evaluations;

  std::vector<double> bestPoint = function.start();
  double bestValue = HUGE_VAL;
  std::optional<double> bestError; // Those of the other points do not reach the result.
  const auto show = [&, place = run.site.packed()](int64_t done, std::optional<double> best) {
    run.show({Progress::Work::Training, place, static_cast<double>(done),
              static_cast<double>(optimiser.evaluations), best});
  };
  show(0, std::nullopt);
  const Objective objective = [&](std::span<const double> point, std::span<double> gradient) {
    if (!std::ranges::all_of(point, [](double number) { return std::isfinite(number); }))
      throw Error("the search ran off to infinity",
                  "give the optimiser 'lower' and 'upper' bounds");
    double value = 0;
    const std::optional<double> error = run.usage->errorOf([&] {
      value = gradient.empty() ? function.value(point)
                               : function.differentiate(point, gradient, optimiser);
    });
    if (value < bestValue) {
      bestValue = value;
      bestError = error;
      bestPoint.assign(point.begin(), point.end());
    }
    show(function.evaluations, bestValue);
    if (function.evaluations >= function.budget || run.isOutOfTime())
      throw BudgetSpent();
    return value;
  };
  const auto poll = [&] {
    run.poll();
    // The ranks' searches must stay in step, so only an evaluation ends them.
    if (function.evaluations > 0 && !run.settings.cluster && run.isOutOfTime())
      throw BudgetSpent();
  };
  try {
    RandomStream random = run.nextStream();
    const std::vector<double> last = minimise(optimiser, function.start(), objective, random, poll);
    // SPSA is for noisy values, where the lowest one seen is luck. Its answer is where it ended.
    if (optimiser.algorithm == Algorithm::Spsa || function.evaluations == 0) {
      bestValue = HUGE_VAL;
      objective(last, {});
    }
  } catch (const BudgetSpent &) { // NOLINT(bugprone-empty-catch): the best so far is the answer.
  }

  show(optimiser.evaluations, bestValue);
  run.usage->noteError(bestError);
  Ref<Sequence> best = function.argumentAt(bestPoint);
  best->replace(names, Real::of(bestValue).bits);
  best->replace(names + 1, function.evaluations);
  return best;
}

/// One sweep of the tape for each output. Nothing if the tape is not whole, or if differences take
/// far less work.
std::optional<std::vector<std::vector<double>>> exactJacobian(const Sequence &closure,
                                                              std::span<const double> point) {
  constexpr size_t mostRows = 4096;
  Run &run = Run::current();
  Tape &tape = run.tape;
  const Location site = run.site;
  const size_t first = tape.size();
  const std::optional<Location> outer = std::exchange(tape.nonDifferentiableStep, std::nullopt);
  std::vector<Real> parameters;
  for (const double value : point)
    parameters.push_back(tape.parameter(value));
  const Ref<Sequence> outputs = closure.callForArray(*realArray(parameters));
  const bool isTall = outputs->size() > std::max(mostRows, 4 * point.size());
  std::vector<std::vector<double>> rows;
  while (!isTall && !tape.nonDifferentiableStep && rows.size() < outputs->size()) {
    run.tick();
    rows.push_back(tape.differentiate(outputs->realAt(rows.size()), first, point.size(), true));
    run.site = site;
    if (!std::ranges::all_of(rows.back(), [](double slope) { return std::isfinite(slope); }))
      run.loseDerivative();
  }
  tape.rewind(first);
  if (const auto breach = std::exchange(tape.nonDifferentiableStep, outer))
    run.warn(*breach, "this step has no exact derivative, so finite differences are used");
  else if (isTall)
    run.warn(site,
             "this Jacobian has more than " + std::to_string(mostRows) +
                 " rows, so finite differences are used",
             "they are good to about nine digits");
  else
    return rows;
  return std::nullopt;
}

std::vector<std::vector<double>> jacobianByDifferences(const Sequence &closure,
                                                       std::vector<double> point) {
  const double relativeStep = differenceStep();
  std::vector<std::vector<double>> rows(closure.callForArray(*realArray(point))->size());
  for (double &coordinate : point) {
    const double centre = coordinate;
    const double step = relativeStep * std::max(0.1, std::abs(centre));
    const auto valuesAt = [&](double moved) {
      coordinate = moved;
      std::vector<double> values = numbersOf(*closure.callForArray(*realArray(point)));
      if (values.size() != rows.size())
        throw Error("this function gives " + countOf(rows.size(), "value") + " here, but " +
                    std::to_string(values.size()) + " nearby");
      return values;
    };
    const std::vector<double> above = valuesAt(centre + step);
    const std::vector<double> below = valuesAt(centre - step);
    coordinate = centre;
    for (size_t row = 0; row < rows.size(); ++row)
      if (!std::isfinite(rows[row].emplace_back((above[row] - below[row]) / (2 * step))))
        throw Error("this function has no finite derivative here");
  }
  return rows;
}

} // namespace

ValueAndGradient valueAndGradient(const Sequence &closure, const Sequence &at) {
  Run::current().loseDerivative();
  Function function(closure, at, at.size());
  const std::vector<double> point = function.start();
  std::vector<double> slopes(point.size());
  const double value = function.differentiate(point, slopes, withFullBounds({}, point));
  return {value, function.argumentAt(slopes)};
}

Ref<Sequence> jacobian(const Sequence &closure, const Sequence &at) {
  Run::current().loseDerivative();
  const std::vector<double> point = numbersOf(at);
  std::optional<std::vector<std::vector<double>>> exact = exactJacobian(closure, point);
  const std::vector<std::vector<double>> rows =
      exact ? std::move(*exact) : jacobianByDifferences(closure, point);
  Ref<Sequence> matrix = make<Sequence>("[o", rows.size());
  matrix->fill([&](size_t row) { return realArray(rows[row]).leak(); });
  return matrix;
}

std::vector<Primitive> tunePrimitives() {
  return {
      bind<[](int64_t evaluations, double tolerance, const Sequence &lower, const Sequence &upper) {
        return optimiser<Algorithm::Lbfgs>(evaluations, tolerance, 0.1, lower, upper);
      }>("lbfgs"),
      bind<optimiser<Algorithm::Cobyla>>("cobyla"),
      bind<optimiser<Algorithm::Bobyqa>>("bobyqa"),
      bind<optimiser<Algorithm::NelderMead>>("nelder_mead"),
      bind<[](int64_t evaluations, double step, const Sequence &lower, const Sequence &upper) {
        return optimiser<Algorithm::Spsa>(evaluations, 0, step, lower, upper);
      }>("spsa"),
      bind<tune>("tune"),
      bind<[](const Sequence &closure, const Sequence &at) {
        return valueAndGradient(closure, at).gradient;
      }>("gradient"),
      bind<jacobian>("jacobian"),
  };
}

} // namespace qopt

#include "solvers/mip/Mip.h"

#include "core/Polling.h"
#include "core/Rounding.h"
#include "core/Stopwatch.h"
#include "solvers/mip/HighsRun.h"
#include "solvers/mip/Linearisation.h"
#include "solvers/mip/ObjectiveScale.h"

#include <algorithm>

namespace qopt {
namespace {

/// The second is for a search whose answer has failed the model's own test.
constexpr std::array tolerances{1e-6, 1e-9};
/// Each round excludes the points that only a relaxed row has let through.
constexpr int mostRounds = 200;

struct SearchEnded {};

/// Whether the constraint is met or broken by more than rounding can explain. Whole numbers beyond
/// 2^53 may already have been rounded when they were read.
bool isDecided(const Constraint &constraint, std::span<const double> values) {
  double magnitude = 0;
  for (const Term &term : constraint.difference.terms())
    magnitude += std::abs(evaluate(term, values));
  return magnitude < 0x1p53 ||
         std::abs(evaluate(constraint.difference, values)) > Constraint::tolerance * magnitude;
}

bool hasContinuous(const TermSum &polynomial) {
  return std::ranges::count(supportOf(polynomial), VariableKind::Continuous, kindOf) > 0;
}

class MipSearch {
public:
  MipSearch(const Model &model, const MipOptions &options, const Stopwatch &clock,
            MipResult &result)
      : model(model), options(options), clock(clock), result(result),
        linear(model, options.nonzeroLimit),
        program(std::make_shared<LinearProgram>(std::move(linear.program))),
        scale(linear.objective, !hasContinuous(model.objective), *program) {
    if (program->bounds.empty()) // HiGHS does not look at the rows of a program without columns.
      program->addColumn({0, 0}, false);
  }

  void run() {
    takeSuggestion();
    std::vector<Interval> bounds = rangesOf(model.variables);
    TermSum minimised = model.objective;
    minimised.scale(model.asMinimum(1));
    raiseBound(rangeOf(minimised, bounds).lower);

    const auto *tolerance = tolerances.begin();
    for (int round = 0; round < mostRounds && tolerance != tolerances.end(); ++round) {
      const HighsEnding ending = solve(*tolerance);
      if (ending == HighsEnding::AtLimit || conclude(ending))
        return;
      if (ending == HighsEnding::InfeasibleOrUnbounded && !seeksAnyPoint) {
        seeksAnyPoint = true;
        std::ranges::fill(program->costs, 0);
      } else if (!isTrusted() && rejected.empty() && result.solution) {
        return;
      } else if (!excludeRejected()) {
        ++tolerance;
      }
    }
  }

private:
  HighsEnding solve(double tolerance) {
    HighsSettings settings{.seed = options.seed,
                           .seconds = std::max(0.0, options.seconds - clock.seconds()),
                           .nodeLimit = options.nodeLimit,
                           .tolerance = tolerance,
                           .allowedGap = scale.allowedGap(),
                           .polishes = std::ranges::count(model.variables, VariableKind::Continuous,
                                                          &Variable::kind) > 0,
                           .start = result.solution ? columnsOfBest() : std::vector<double>()};
    return runHighs(program, std::move(settings), [&](HighsExchange &exchange) {
      for (const std::vector<double> &columns : std::exchange(exchange.solutions, {}))
        receive(linear.valuesOf(columns));
      if (takeSuggestion())
        exchange.suggestion = columnsOfBest();
      if (isTrusted() && !seeksAnyPoint)
        raiseBound(scale.safeBound(exchange.bound));
    });
  }

  /// Whether the search is over, with a status or without one that can be believed.
  bool conclude(HighsEnding ending) {
    const std::optional<MipSolution> &best = result.solution;
    const bool isSurelyFeasible =
        best && std::ranges::all_of(model.constraints, [&](const Constraint &constraint) {
          return isDecided(constraint, best->values);
        });
    if (isSurelyFeasible && scale.closes(bound, model.asMinimum(best->objective))) {
      result.status = MipStatus::Optimal;
      result.bound = best->objective;
    } else if (isTrusted() && isSurelyFeasible && seeksAnyPoint && !result.bound) {
      result.status = MipStatus::Unbounded;
    } else if (isTrusted() && !best && ending == HighsEnding::Infeasible) {
      result.status = MipStatus::Infeasible;
      result.bound.reset();
    }
    return result.status != MipStatus::Stopped;
  }

  bool isTrusted() const { return program->isWellConditioned; }

  bool isFeasible(std::span<const double> values) const {
    return std::ranges::all_of(
        model.constraints, [&](const Constraint &constraint) { return constraint.holds(values); });
  }

  bool keepIfBetter(std::vector<double> values) {
    const double objective = evaluate(model.objective, values);
    if (result.solution &&
        model.asMinimum(objective) >= model.asMinimum(result.solution->objective))
      return false;
    result.solution = {std::move(values), objective};
    // A point within the tolerances may pass a bound that holds for the exact constraints.
    if (result.bound && model.asMinimum(objective) < bound)
      result.bound = objective;
    return true;
  }

  void receive(std::vector<double> values) {
    if (!isFeasible(values))
      return rejected.push_back(std::move(values));
    // The simplex method leaves 2.9999999999999996 for 3.
    std::vector<double> tidy = values;
    for (double &value : tidy)
      value = simplestNear(value, 0x1p-44 * std::max(1.0, std::abs(value))) + 0.0;
    if (keepIfBetter(tidy != values && isWithinBounds(tidy) && isFeasible(tidy) ? tidy : values))
      options.onSolution(*result.solution);
  }

  bool isWithinBounds(std::span<const double> values) const {
    return std::ranges::equal(values, model.variables, [](double value, const Variable &variable) {
      const auto [lower, upper] = rangeOf(variable);
      return value >= lower && value <= upper &&
             (variable.kind == VariableKind::Continuous || value == std::round(value)) &&
             (variable.kind != VariableKind::Spin || value != 0);
    });
  }

  bool takeSuggestion() {
    std::optional<std::vector<double>> values = options.takeSuggestion();
    return values && isWithinBounds(*values) && isFeasible(*values) &&
           keepIfBetter(std::move(*values));
  }

  void raiseBound(double lowest) {
    if (result.solution)
      lowest = std::min(lowest, model.asMinimum(result.solution->objective));
    if (!(lowest > bound))
      return;
    bound = lowest;
    result.bound = model.asMinimum(bound) + 0.0;
    options.onBound(*result.bound);
  }

  /// The columns that `excludeRejected` has added are left at 0. The solver tests such a point.
  std::vector<double> columnsOfBest() const {
    std::vector<double> columns = linear.columnsOf(result.solution.value().values);
    columns.resize(program->bounds.size());
    return columns;
  }

  /// A sum that is at least 1 only if the whole column differs from the value, and else at most 0.
  TermSum departure(uint32_t column, double value) {
    const Interval range = program->bounds[column];
    TermSum sum;
    for (const auto &[away, end] : {std::pair(1.0, range.lower), std::pair(-1.0, range.upper)}) {
      TermSum distance({{columnFactor(column)}, away});
      distance.add({{}, -away * end});
      if (value == end)
        return distance;
      if (value == range.lower || value == range.upper)
        continue;
      const uint32_t isBeyond = columnFactor(program->addColumn({0, 1}, true));
      distance.add({{isBeyond}, -(std::abs(value - end) + 1)});
      program->addConstraint(distance, Relation::GreaterEqual);
      sum.add({{isBeyond}, 1});
    }
    return sum;
  }

  /// Where a point broke a constraint on bounded whole variables, one of those must now differ.
  bool excludeRejected() {
    constexpr double widestRange = 1000;
    const auto hasFewValues = [&](uint32_t column) {
      const auto [lower, upper] = program->bounds[column];
      return upper - lower <= widestRange * program->isInteger[column];
    };
    const size_t rows = program->rowLower.size();
    for (const std::vector<double> &values : std::exchange(rejected, {})) {
      const std::vector<double> columns = linear.columnsOf(values);
      for (const Constraint &constraint : model.constraints) {
        Polling::poll();
        if (constraint.holds(values))
          continue;
        const std::vector<uint32_t> support = supportOf(constraint.difference);
        if (!std::ranges::all_of(support, hasFewValues, variableOf))
          continue;
        TermSum changes({{}, -1});
        for (const uint32_t factor : support)
          changes.add(departure(variableOf(factor), columns[variableOf(factor)]));
        program->addConstraint(changes, Relation::GreaterEqual);
        program->isWellConditioned &= isDecided(constraint, values);
      }
    }
    return program->rowLower.size() > rows;
  }

  const Model &model;
  const MipOptions &options;
  const Stopwatch &clock;
  MipResult &result;
  Linearisation linear;
  std::shared_ptr<LinearProgram> program; ///< It changes only between two runs of the solver.
  const ObjectiveScale scale;
  double bound = -HUGE_VAL; ///< On the objective as a minimum.
  std::vector<std::vector<double>> rejected;
  /// If the relaxation is unbounded, the model is too, unless it has no point at all.
  bool seeksAnyPoint = false;
};

} // namespace

MipResult solveMip(const Model &model, const MipOptions &options) {
  constexpr double secondsPerQuestion = 0.005;
  const Stopwatch clock;
  Stopwatch sinceAsked;
  const Polling::Function *outer = Polling::current();
  const Polling::Function watch = [&] {
    if (sinceAsked.seconds() < secondsPerQuestion)
      return;
    const Polling restored(outer);
    Polling::poll();
    if (clock.seconds() >= options.seconds || options.isDue())
      throw SearchEnded();
    sinceAsked = {};
  };
  MipResult result;
  try {
    const Polling polling(&watch);
    MipSearch(model, options, clock, result).run();
  } catch (const SearchEnded &) {
    return result;
  }
  return result;
}

} // namespace qopt

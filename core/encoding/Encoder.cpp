#include "core/Encoding.h"
#include "core/Numbers.h"
#include "core/Polling.h"
#include "core/encoding/Codes.h"
#include "core/encoding/Presolve.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

using Code = Encoding::Code;

double magnitudeOf(const TermSum &polynomial) {
  double magnitude = 0;
  for (const Term &term : polynomial.terms())
    magnitude += std::abs(term.coefficient);
  return magnitude;
}

/// Infinite unless they are all whole.
double wholeDivisorOf(std::span<const double> sizes) {
  double divisor = 0;
  for (const double size : sizes) {
    if (size != std::round(size))
      return HUGE_VAL;
    divisor = greatestCommonDivisor(divisor, size);
  }
  return divisor;
}

/// Whether powers of integers far from 0 are so large that their differences are rounded.
bool losesDigits(const TermSum &polynomial, std::span<const Interval> bounds) {
  double least = 0;
  double leading = HUGE_VAL;
  bool isWhole = true;
  for (const Term &term : polynomial.terms()) {
    const Interval range = rangeOf(term, bounds);
    least += std::max({range.lower, -range.upper, 0.0});
    isWhole &= term.coefficient == std::round(term.coefficient);
    if (term.coefficient != 0 &&
        std::ranges::count(term.factors, VariableKind::Integer, kindOf) > 1)
      leading = std::min(leading, std::abs(term.coefficient));
  }
  return std::isfinite(leading) &&
         (isWhole ? least >= 0x1p52 : least * Constraint::tolerance > 1e-4 * leading);
}

class Encoder {
public:
  Encoder(const Model &model, EncodingOptions options, const WarningHandler &warn)
      : model(model), options(options), warn(warn), scratch(model.variables.size()) {}

  Encoding run() {
    result.bounds = rangesOf(model.variables);
    checkOffsets();
    const std::vector<Verdict> verdicts = presolve(model.constraints, result.bounds);
    for (size_t index = 0; index < model.variables.size(); ++index)
      result.codes.push_back(codeFor(model.variables[index], result.bounds[index]));
    result.treatments.reserve(verdicts.size());
    for (size_t index = 0; index < verdicts.size(); ++index)
      at(model.constraints[index].origin,
         [&] { treat(model.constraints[index], verdicts[index]); });
    for (size_t index = 0; index < model.variables.size(); ++index)
      if (const Code &code = result.codes[index]; code.scheme != IntegerCode::Binary)
        add("code of " + model.variables[index].name,
            {validityOf(code),
             code.scheme == IntegerCode::OneHot ? PenaltyForm::Square : PenaltyForm::Excess});

    TermSum cost;
    at(model.objectiveOrigin, [&] { cost = onQubits(model.objective); });
    cost.scale(model.asMinimum(1));
    std::vector<double> sizes;
    for (const Term &term : cost.terms())
      if (!term.factors.empty())
        sizes.push_back(std::abs(term.coefficient));
    const double unpenalised = magnitudeOf(cost);
    addPenalties(cost);
    at(model.objectiveOrigin, [&] {
      if (options.isQuadratic)
        result.helpers = makeQuadratic(cost, qubits);
      take(result.helpers.size());
      checkDigits(std::move(sizes), unpenalised, magnitudeOf(cost));
      cost = toPaulis(std::move(cost));
    });
    result.hamiltonian = std::make_shared<Hamiltonian>(cost, qubits);
    reportDoubts();
    return std::move(result);
  }

private:
  void at(uint64_t origin, const std::function<void()> &work) const {
    Polling::poll();
    try {
      work();
    } catch (Error &error) {
      if (error.diagnostic.place.file.empty())
        error.diagnostic.place = model.locate(origin);
      throw;
    }
  }

  void checkOffsets() const {
    const auto check = [&](const TermSum &polynomial, uint64_t origin) {
      if (!losesDigits(polynomial, result.bounds))
        return false;
      warn({Severity::Warning, model.locate(origin),
            "multiplied out, these powers have more digits than a double holds, so results may be "
            "wrong",
            "shift the integers so that their values lie near 0"});
      return true;
    };
    if (std::ranges::count(model.variables, VariableKind::Integer, &Variable::kind) == 0 ||
        check(model.objective, model.objectiveOrigin))
      return;
    for (const Constraint &constraint : model.constraints) {
      Polling::poll();
      if (check(constraint.difference, constraint.origin))
        return;
    }
  }

  uint32_t take(size_t count) {
    if (qubits + count > qubitLimit)
      throw Error("this problem needs more than the limit of " + countOf(qubitLimit, "qubit"));
    return std::exchange(qubits, qubits + count);
  }

  Code binaryCode(int64_t offset, int64_t span) {
    Code code{offset};
    // Powers of two, the last cut short so that every bit string stays within the bounds.
    for (int64_t power = 1; span > 0; power *= 2) {
      code.weights.push_back(std::min(power, span));
      span -= code.weights.back();
    }
    code.firstQubit = take(code.weights.size());
    return code;
  }

  Code codeFor(const Variable &variable, Interval range) {
    // These codes take about one qubit per value, where the binary code would take twelve in all.
    constexpr int64_t longestUnary = 4096;
    Polling::poll();
    const int64_t lower = std::llround(range.lower);
    const int64_t span = std::llround(range.upper) - lower;
    const IntegerCode scheme = variable.code.value_or(options.code);
    if (variable.kind == VariableKind::Spin && span > 0)
      return {1, take(1), {-2}};
    if (variable.kind != VariableKind::Integer || scheme == IntegerCode::Binary || span == 0 ||
        (scheme == IntegerCode::DomainWall && span == 1))
      return binaryCode(lower, span);
    if (span >= longestUnary)
      throw Error(quote(variable.name) + " has " + countOf(span + 1, "value") + ", but the " +
                      std::string(integerCodeNames[static_cast<size_t>(scheme)]) +
                      " encoding is limited to " + std::to_string(longestUnary),
                  "use the binary encoding, or tighter bounds");
    Code code{.offset = lower, .scheme = scheme};
    for (int64_t step = scheme == IntegerCode::OneHot ? 0 : 1; step <= span; ++step)
      code.weights.push_back(scheme == IntegerCode::OneHot ? step : 1);
    code.firstQubit = take(code.weights.size());
    return code;
  }

  TermSum withoutFixed(const TermSum &polynomial) const {
    return substitute(polynomial, [&](uint32_t factor, unsigned power) -> Replacement {
      Polling::poll();
      const Interval range = result.bounds[variableOf(factor)];
      return range.isPoint() ? Replacement(TermSum({{}, std::pow(range.lower, power)})) : factor;
    });
  }

  TermSum onQubits(const TermSum &polynomial) const {
    return substitute(polynomial, [&](uint32_t factor, unsigned power) -> Replacement {
      Polling::poll();
      const Code &code = result.codes[variableOf(factor)];
      if (kindOf(factor) == VariableKind::Integer || code.weights.empty())
        return powerOf(code, power);
      return variableFactor(kindOf(factor), code.firstQubit);
    });
  }

  std::optional<WholeForm> wholeFormOf(const Constraint &constraint) {
    // A larger form makes for a large penalty, so it is worth seeking a smaller one by rounding.
    constexpr double largestComfortable = 1e5;
    double doubt = 0;
    for (const Term &term : constraint.difference.terms())
      if (term.coefficient != std::round(term.coefficient))
        doubt += Constraint::tolerance * rangeOf(term, result.bounds).magnitude();
    TermSum excess = withoutFixed(constraint.difference);
    excess.scale(constraint.relation == Relation::GreaterEqual ? -1 : 1);
    const bool isEquality = constraint.relation == Relation::Equal;
    std::optional<WholeForm> form = divided(excess, isEquality, doubt);
    if (constraint.penalty && (form || isEquality))
      return form;
    if (!form || magnitudeOf(form->excess) > largestComfortable) {
      if (auto smaller = rounded(constraint, result.bounds, scratch);
          smaller && (!form || magnitudeOf(smaller->excess) < magnitudeOf(form->excess)))
        return smaller;
    }
    return form;
  }

  void treat(const Constraint &constraint, Verdict verdict) {
    if (verdict != Verdict::Open)
      return add(constraint.name, {{},
                                   verdict == Verdict::AlwaysHolds ? PenaltyForm::AlwaysHolds
                                                                   : PenaltyForm::NeverHolds});
    const std::optional<WholeForm> whole = wholeFormOf(constraint);
    if (!whole && constraint.penalty && constraint.relation == Relation::Equal) {
      unproved.push_back(penalties.size());
      return add(constraint.name, {{onQubits(constraint.difference), true}, PenaltyForm::Square});
    }
    if (!whole)
      throw Error("no exact penalty can be derived for " + quote(constraint.name) +
                      ": its coefficients have no common unit",
                  "round them to a few decimals");
    // On qubits the coefficients may share a further divisor.
    WholeForm form =
        divided(onQubits(whole->excess), whole->isEquality).value_or(WholeForm{.canHold = false});
    const double least = std::ceil(rangeOf(whole->excess, result.bounds).lower / form.unit);
    form.unit *= whole->unit;
    form.canHold &= whole->canHold;
    add(constraint.name, Penalty::choose(std::move(form), least, constraint.penalty.has_value(),
                                         options.isQuadratic));
  }

  void add(std::string name, Penalty penalty) {
    Polling::poll();
    if (penalty.slackRange > Variable::largestBound)
      throw Error("the coefficients of " + quote(name) + " span more digits than a double holds",
                  "round or rescale them");
    result.treatments.push_back({.name = std::move(name),
                                 .form = penalty.form,
                                 .unit = penalty.constraint.unit,
                                 .slack = binaryCode(0, std::llround(penalty.slackRange))});
    if (penalty.form == PenaltyForm::AlwaysHolds || penalty.form == PenaltyForm::NeverHolds)
      return;
    penalised.push_back(result.treatments.size() - 1);
    penalties.push_back(std::move(penalty));
  }

  Interval rangeOfCost(const TermSum &cost) const {
    Interval range = rangeOf(cost);
    // An invalid unary code may take the cost beyond the objective's own range.
    if (std::ranges::all_of(result.codes,
                            [](const Code &code) { return code.scheme == IntegerCode::Binary; })) {
      const Interval own = rangeOf(model.objective, result.bounds);
      const auto [lower, upper] =
          std::minmax({model.asMinimum(own.lower), model.asMinimum(own.upper)});
      range = {std::max(range.lower, lower), std::min(range.upper, upper)};
    }
    return range;
  }

  void addPenalties(TermSum &cost) {
    if (penalties.empty())
      return;
    std::vector<SafeWeight> weights = safeWeights(cost, rangeOfCost(cost), penalties, qubits);
    for (const size_t index : unproved)
      weights[index].bound = HUGE_VAL;
    for (size_t index = 0; index < penalties.size(); ++index) {
      Encoding::Treatment &treatment = result.treatments[penalised[index]];
      const Constraint *constraint = penalised[index] < model.constraints.size()
                                         ? &model.constraints[penalised[index]]
                                         : nullptr;
      treatment.safe = weights[index];
      treatment.isOwnWeight = constraint && constraint->penalty;
      treatment.weight =
          treatment.isOwnWeight ? *constraint->penalty * scaleOf(treatment) : treatment.safe.chosen;
      at(constraint ? constraint->origin : model.objectiveOrigin, [&] {
        cost.add(penalties[index].polynomial(powerOf(treatment.slack, 1)), treatment.weight);
      });
      penalties[index].constraint = {};
    }
    cost.removeZeros();
  }

  /// The user's weight multiplies a square in the constraint's own units.
  static double scaleOf(const Encoding::Treatment &treatment) {
    const bool isSquare =
        treatment.form == PenaltyForm::Square || treatment.form == PenaltyForm::Slack;
    return isSquare ? treatment.unit * treatment.unit : 1;
  }

  /// `sizes` are those of the objective's coefficients.
  void checkDigits(std::vector<double> sizes, double unpenalised, double magnitude) const {
    const double rounding = 0x1p-52 * magnitude;
    if (sizes.empty())
      for (const size_t index : penalised)
        sizes.push_back(result.treatments[index].weight);
    if (std::isinf(magnitude))
      throw Error("the objective's coefficients add up to more than a double holds",
                  "scale the problem down");
    if (sizes.empty())
      return;
    std::ranges::sort(sizes);
    const double step = std::min(sizes.front(), wholeDivisorOf(sizes));
    if (step > rounding)
      return;
    const bool blamesPenalties = magnitude > 1000 * unpenalised;
    Diagnostic diagnostic{
        Severity::Warning, model.locate(model.objectiveOrigin),
        std::string(blamesPenalties ? "the penalties reach " : "the coefficients add up to ") +
            formatReal(magnitude, 3) + ", which in a double rounds away the objective's steps of " +
            formatReal(step, 6),
        blamesPenalties
            ? "use smaller coefficients or bounds in the constraints, or a smaller penalty"
            : "an optimum that depends on such steps may be missed"};
    if (!blamesPenalties || sizes[(sizes.size() - 1) / 2] > rounding)
      return warn(std::move(diagnostic));
    diagnostic.severity = Severity::Error;
    throw Error(std::move(diagnostic));
  }

  /// One warning of each kind, at the first constraint that it applies to.
  void reportDoubts() const {
    std::vector<size_t> impossible;
    std::vector<size_t> unsafe;
    for (size_t index = 0; index < model.constraints.size(); ++index) {
      const Encoding::Treatment &treatment = result.treatments[index];
      if (treatment.form == PenaltyForm::NeverHolds)
        impossible.push_back(index);
      if (treatment.isOwnWeight && treatment.weight <= treatment.safe.bound * (1 + 1e-12))
        unsafe.push_back(index);
    }
    const auto report = [&](std::span<const size_t> indices, const std::string &before,
                            const std::string &after, std::string help) {
      const Constraint &first = model.constraints[indices.front()];
      const std::string others = " (and " + std::to_string(indices.size() - 1) + " more)";
      warn({Severity::Warning, model.locate(first.origin),
            before + quote(first.name) + (indices.size() > 1 ? others : "") + after,
            std::move(help)});
    };
    if (!impossible.empty())
      report(impossible, "the model is infeasible: constraint ",
             " can never hold within the bounds that the constraints leave",
             "check it against the bounds of its variables and the other constraints on them");
    if (unsafe.empty())
      return;
    double enough = 0;
    for (const size_t index : unsafe)
      enough =
          std::max(enough, result.treatments[index].safe.bound / scaleOf(result.treatments[index]));
    report(unsafe, "the penalty of ",
           " may be too small: it is not safe, as the lowest energy could break the constraint",
           std::isinf(enough) ? "its coefficients have no common unit, so no weight is proved safe"
                              : "any weight above " + formatReal(enough) +
                                    " is safe; without 'with penalty', one is derived");
  }

  const Model &model;
  const EncodingOptions options;
  const WarningHandler &warn;
  Encoding result;
  uint32_t qubits = 0;
  std::vector<Penalty> penalties;
  std::vector<size_t> penalised; ///< The treatment of each penalty.
  std::vector<size_t> unproved;  ///< Penalties whose smallest violation is unknown.
  std::vector<int64_t> scratch;
};

} // namespace

Encoding encode(const Model &model, EncodingOptions options, const WarningHandler &warn) {
  model.requireDiscrete();
  return Encoder(model, options, warn).run();
}

} // namespace qopt

#include "core/Numbers.h"
#include "core/Polling.h"
#include "core/encoding/Presolve.h"
#include "formats/DimodExpression.h"
#include "formats/Readers.h"
#include "formats/Unpack.h"
#include "formats/VariableRange.h"

#include <algorithm>
#include <cmath>
#include <unordered_map>

// What `to_file()` of dimod's binary, general and constrained quadratic models writes.

namespace qopt {
namespace {

class DimodReader {
public:
  DimodReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : in(file, warn), options(options) {}

  Model read() {
    if (in.file.text.starts_with("DIMODDQM"))
      in.failAt(0, "qopt does not read dimod's discrete quadratic models",
                "save ConstrainedQuadraticModel.from_discrete_quadratic_model(dqm) instead");
    if (in.file.text.starts_with("DIMODCQM"))
      readConstrained();
    else
      model.objective = sumIn(in.file.text);
    boundIntegers();
    for (SoftConstraint &soft : softConstraints)
      addPenalty(soft);
    return std::move(model);
  }

private:
  struct SoftConstraint {
    Constraint constraint;
    double weight = 0;
    bool isSquared = false;
  };

  /// Version 1 of a constrained model repeats a variable in each expression that has it.
  std::vector<uint32_t> declare(const std::vector<DimodVariable> &variables) {
    std::vector<uint32_t> declared;
    for (const auto &[name, kind, range] : variables) {
      Polling::poll();
      const auto [entry, isNew] = positions.try_emplace(name, bounds.size());
      declared.push_back(entry->second);
      if (!isNew)
        continue;
      model.addVariable({name, kind});
      // dimod's largest integer, and its largest real, stand for no bound.
      const auto widened = [](double bound) {
        return std::abs(bound) > Variable::largestBound ? std::copysign(HUGE_VAL, bound) : bound;
      };
      if (kind == VariableKind::Integer)
        bounds.push_back({widened(std::ceil(range.lower)), widened(std::floor(range.upper))});
      else if (kind == VariableKind::Continuous)
        bounds.push_back({widened(range.lower), widened(range.upper)});
      else
        bounds.push_back(rangeOf(model.variables.back()));
      if (!(bounds.back().lower <= bounds.back().upper) || bounds.back().lower == HUGE_VAL ||
          bounds.back().upper == -HUGE_VAL)
        in.failAt(0, "the variable " + quote(name) + " has no value within 2^52 of 0");
    }
    std::vector<uint32_t> sorted = declared;
    std::ranges::sort(sorted);
    if (const auto twice = std::ranges::adjacent_find(sorted); twice != sorted.end())
      in.failAt(0, "the label " + quote(model.variables[*twice].name) + " occurs twice");
    return declared;
  }

  TermSum sumIn(std::string_view bytes) {
    DimodExpression expression = readDimodExpression(in, bytes);
    const std::vector<uint32_t> own = declare(expression.variables);
    TermSum sum;
    for (Term &term : expression.terms) {
      Polling::poll();
      for (uint32_t &factor : term.factors) {
        factor = own.empty() ? factor : own[factor];
        if (factor >= model.variables.size())
          in.failAt(0, "this file is damaged");
        factor = variableFactor(model.variables[factor].kind, factor);
      }
      std::sort(term.factors.begin(), term.factors.end());
      if (term.factors.size() == 2 && term.factors[0] == term.factors[1] &&
          isTwoValued(kindOf(term.factors[0])))
        term.factors.resize(kindOf(term.factors[0]) == VariableKind::Binary);
      sum.add(std::move(term));
    }
    sum.removeZeros();
    return sum;
  }

  std::string_view member(const std::string &name) const {
    const auto found = members.find(name);
    if (found == members.end())
      in.failAt(0, "this constrained model lacks its " + quote(name));
    return found->second;
  }

  double numberIn(const std::string &name) const {
    return ByteReader(in, member(name)).takeNumber({});
  }

  void readConstrained() {
    ByteReader bytes(in, in.file.text);
    const DimodHeader header(in, bytes, "DIMODCQM");
    const auto declaredCount = [&](std::string_view key) {
      return static_cast<size_t>(parseInt(header.fields[key].source).value_or(-1));
    };
    const std::vector<ZipMember> archive = unzip(in.file.name, in.file.text);
    for (const ZipMember &file : archive)
      members.emplace(file.name, file.bytes);
    if (header.version >= 2) {
      ByteReader kinds(in, member("varinfo"));
      std::vector<DimodVariable> variables =
          readDimodVariables(in, kinds, declaredCount("num_variables"), {});
      if (members.contains("variable_labels.json"))
        nameDimodVariables(in, EmbeddedText(in, member("variable_labels.json")).root, variables);
      declare(variables);
    }
    model.objective = sumIn(member("objective"));
    for (const ZipMember &file : archive)
      if (file.name.starts_with("constraints/") && file.name.ends_with("/lhs"))
        readConstraint(file.name.substr(0, file.name.rfind('/') + 1));
    in.requireCount(0, declaredCount("num_constraints"),
                    model.constraints.size() + softConstraints.size(), "constraint");
  }

  void readConstraint(const std::string &folder) {
    const size_t start = folder.find('/') + 1;
    Constraint constraint{
        EmbeddedText(in, folder.substr(start, folder.size() - start - 1)).root.name(),
        sumIn(member(folder + "lhs"))};
    constraint.difference.add({{}, -numberIn(folder + "rhs")});
    constraint.difference.removeZeros();
    const auto *relation = std::ranges::find(relationNames, member(folder + "sense"));
    if (relation == relationNames.end())
      in.failAt(0, "the constraint " + quote(constraint.name) + " has an unknown sense");
    constraint.relation = static_cast<Relation>(relation - relationNames.begin());
    if (members.contains(folder + "weight"))
      softConstraints.push_back({std::move(constraint), numberIn(folder + "weight"),
                                 member(folder + "penalty") == "quadratic"});
    else
      model.constraints.push_back(std::move(constraint));
  }

  void boundIntegers() {
    const auto isOpen = [](Interval range) { return range.magnitude() > Variable::largestBound; };
    std::vector<Interval> narrowed = bounds;
    if (std::ranges::any_of(bounds, isOpen))
      presolve(model.constraints, narrowed);
    for (size_t position = 0; position < bounds.size(); ++position) {
      Variable &variable = model.variables[position];
      Interval &range = bounds[position];
      if (variable.kind == VariableKind::Integer && isOpen(range)) {
        range = narrowed[position];
        if (const auto limit = static_cast<double>(options.integerBound.value_or(0));
            options.integerBound)
          range = {std::isinf(range.lower) ? -limit : range.lower,
                   std::isinf(range.upper) ? limit : range.upper};
        if (range.lower > range.upper)
          in.failAt(0, "--integer-bound leaves no value for the integer " + quote(variable.name),
                    "give an --integer-bound that includes its optimum");
      }
      setRange(variable, range);
    }
  }

  /// The objective gains the weight times the violation, or times its square.
  void addPenalty(SoftConstraint &soft) {
    const auto &[name, difference, relation, penalty, origin, keeping] = soft.constraint;
    if (relation == Relation::Equal && soft.isSquared)
      return model.objective.add(multiplyPolynomials(difference, difference), soft.weight);
    const Interval range = rangeOf(difference, bounds);
    const double worst = std::max(relation == Relation::GreaterEqual ? 0 : range.upper,
                                  relation == Relation::LessEqual ? 0 : -range.lower);
    if (worst <= 0)
      return;
    const bool isContinuous =
        std::ranges::count(supportOf(difference), VariableKind::Continuous, kindOf) > 0;
    std::vector<double> coefficients;
    for (const Term &term : difference.terms())
      coefficients.push_back(term.coefficient);
    constexpr double largestMultiple = 1 << 20;
    const std::optional<double> unit = isContinuous ? 1 : commonUnit(coefficients, largestMultiple);
    if (!unit || soft.weight < 0 || options.sense == Sense::Maximize)
      in.failAt(0, "qopt cannot count the violation of the soft constraint " + quote(name),
                "it needs coefficients with few digits, and an objective that is minimised");
    // Minimising presses this variable down to the violation, in units.
    Variable counter{"violation[" + name + "]",
                     isContinuous ? VariableKind::Continuous : VariableKind::Integer};
    setRange(counter, {0, worst / *unit});
    const uint32_t violation = model.addVariable(std::move(counter));
    model.objective.add(soft.isSquared ? Term{{violation, violation}, soft.weight * *unit * *unit}
                                       : Term{{violation}, soft.weight * *unit});
    for (const Relation side : {Relation::LessEqual, Relation::GreaterEqual}) {
      if (relation != side && relation != Relation::Equal)
        continue;
      const bool isSecond = relation == Relation::Equal && side == Relation::GreaterEqual;
      model.constraints.push_back({name + (isSecond ? " from below" : ""), difference, side});
      model.constraints.back().difference.add(
          {{violation}, side == Relation::LessEqual ? -*unit : *unit});
    }
  }

  const Reading in;
  const ReadOptions &options;
  Model model;
  std::vector<Interval> bounds;
  std::unordered_map<std::string, uint32_t> positions;
  std::unordered_map<std::string_view, std::string_view> members;
  std::vector<SoftConstraint> softConstraints;
};

} // namespace

Model readDimod(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return DimodReader(file, options, warn).read();
}

} // namespace qopt

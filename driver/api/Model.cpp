#include "driver/api/Conversion.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace qopt::v1 {
namespace {

std::atomic<uint64_t> variablesMade = 0;

template <typename Parts>
Parts &unshared(std::shared_ptr<Parts> &parts) {
  if (parts.use_count() > 1)
    parts = std::make_shared<Parts>(*parts);
  return *parts;
}

} // namespace

struct Expression::Terms {
  /// Throws unless the model has these very variables.
  TermSum in(const Model::Parts &parts) const {
    for (const auto [variable, mark] : marks)
      if (variable >= parts.marks.size() || parts.marks[variable] != mark)
        throw std::invalid_argument("this expression uses the variables of another model");
    TermSum own = sum;
    own.removeZeros();
    for (const Term &term : own.terms())
      if (!std::isfinite(term.coefficient))
        throw std::invalid_argument("a coefficient is not finite");
    return own;
  }

  TermSum sum;
  std::map<uint32_t, uint64_t> marks; ///< By variable.
};

Expression::Expression(double constant)
    : terms(std::make_shared<Terms>(Terms{TermSum({{}, constant})})) {}

Expression::Terms &Expression::toChange(const Expression &other) {
  Terms &own = unshared(terms);
  for (const auto [variable, mark] : other.terms->marks)
    if (own.marks.emplace(variable, mark).first->second != mark)
      throw std::invalid_argument("this expression mixes the variables of two models");
  return own;
}

Expression &Expression::operator+=(const Expression &other) {
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): `other` may be this one.
  const Expression kept = other;
  toChange(kept).sum.add(kept.terms->sum);
  return *this;
}

Expression &Expression::operator-=(const Expression &other) { return *this += -other; }

Expression &Expression::operator*=(const Expression &other) {
  TermSum product = multiplyPolynomials(terms->sum, other.terms->sum);
  toChange(other).sum = std::move(product);
  return *this;
}

Constraint operator<=(Expression left, const Expression &right) {
  return {std::move(left) - right, Constraint::Relation::LessEqual};
}
Constraint operator==(Expression left, const Expression &right) {
  return {std::move(left) - right, Constraint::Relation::Equal};
}
Constraint operator>=(Expression left, const Expression &right) {
  return {std::move(left) - right, Constraint::Relation::GreaterEqual};
}

Model::Model() : shared(std::make_shared<Parts>()) {}

Model::Parts &Model::toChange() { return unshared(shared); }

Expression Model::variable(const std::string &name, int kind, int64_t lower, int64_t upper) {
  static_assert(noBound == Variable::noBound);
  const auto fits = [](int64_t bound) {
    return bound >= -Variable::largestBound && bound <= Variable::largestBound;
  };
  if (lower > upper || (lower != -noBound && !fits(lower)) || (upper != noBound && !fits(upper)))
    throw std::invalid_argument("the bounds of " + quote(name) + " must ascend, within 2^52 of 0");
  Parts &parts = toChange();
  if (!parts.names.insert(name).second)
    throw std::invalid_argument("this model already has a variable named " + quote(name));
  const uint32_t factor =
      parts.model.addVariable({name, static_cast<VariableKind>(kind), lower, upper});
  Expression variable;
  *variable.terms = {TermSum({{factor}, 1}),
                     {{variableOf(factor), parts.marks.emplace_back(++variablesMade)}}};
  return variable;
}

Expression Model::binary(const std::string &name) {
  return variable(name, static_cast<int>(VariableKind::Binary), 0, 1);
}
Expression Model::spin(const std::string &name) {
  return variable(name, static_cast<int>(VariableKind::Spin), 0, 1);
}
Expression Model::integer(const std::string &name, int64_t lower, int64_t upper) {
  return variable(name, static_cast<int>(VariableKind::Integer), lower, upper);
}

Expression Model::continuous(const std::string &name, double lower, double upper) {
  if (!(lower <= upper) || lower == HUGE_VAL || upper == -HUGE_VAL)
    throw std::invalid_argument("the bounds of " + quote(name) + " leave it no value");
  Expression made = variable(name, static_cast<int>(VariableKind::Continuous), 0, 1);
  shared->model.variables.back().realLower = lower;
  shared->model.variables.back().realUpper = upper;
  return made;
}

void Model::minimize(const Expression &objective) {
  toChange().model.objective = objective.terms->in(*shared);
  shared->model.sense = Sense::Minimize;
}

void Model::maximize(const Expression &objective) {
  minimize(objective);
  shared->model.sense = Sense::Maximize;
}

void Model::require(const Constraint &constraint, const std::string &name,
                    std::optional<double> penalty, const std::string &keep) {
  if (penalty && !(*penalty > 0 && std::isfinite(*penalty)))
    throw std::invalid_argument("a penalty must be positive and finite");
  const auto *keeping = std::ranges::find(keepingNames, keep);
  if (!keep.empty() && keeping == keepingNames.end())
    throw std::invalid_argument("there is no way to keep a constraint called " + quote(keep) +
                                R"(; use "mixer", "grover", "phase", "penalty" or "unbalanced")");
  std::vector<qopt::Constraint> &all = toChange().model.constraints;
  all.push_back({name.empty() ? "c" + std::to_string(all.size()) : name,
                 constraint.difference.terms->in(*shared),
                 static_cast<Relation>(constraint.relation), penalty});
  if (!keep.empty())
    all.back().keeping = static_cast<Keeping>(keeping - keepingNames.begin());
}

} // namespace qopt::v1

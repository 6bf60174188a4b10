#include "driver/Explain.h"

#include "core/Numbers.h"
#include "core/constraints/ConstraintPlan.h"
#include "driver/JsonOutput.h"
#include "driver/ReductionSummary.h"
#include "driver/ResultText.h"
#include "driver/Table.h"

#include <cmath>

namespace qopt {
namespace {

constexpr int explanationFormat = 1;

struct FormWords {
  const char *key;
  const char *meaning;
};
constexpr std::array<FormWords, 9> formWords{{
    {"redundant", "dropped, as it always holds"},
    {"impossible", "NONE, as it can never hold"},
    {"square", "square"},
    {"excess", "excess, no slack"},
    {"pairs", "pairs, no slack"},
    {"clause", "clause, no slack"},
    {"two-values", "two values, no slack"},
    {"table", "table, no slack"},
    {"slack", "square with slack"},
}};
constexpr std::array proofNames{"repair", "gap", "range"};

bool hasPenalty(const Encoding::Treatment &treatment) {
  return treatment.form != PenaltyForm::AlwaysHolds && treatment.form != PenaltyForm::NeverHolds;
}

std::string codeNameOf(const Variable &variable, const Encoding::Code &code) {
  if (code.weights.empty())
    return "fixed";
  if (variable.kind != VariableKind::Integer)
    return variable.kind == VariableKind::Spin ? "spin" : "bit";
  return std::string(integerCodeNames[static_cast<size_t>(code.scheme)]);
}

struct QubitCounts {
  explicit QubitCounts(const Encoding &encoding) : helpers(encoding.helpers.size()) {
    for (const Encoding::Treatment &treatment : encoding.treatments)
      slack += treatment.slack.weights.size();
    variables = encoding.hamiltonian->size - slack - helpers;
  }
  size_t variables = 0;
  size_t slack = 0;
  size_t helpers = 0;
};

std::string spanOf(double lower, double upper) {
  return formatReal(lower, 17) + (lower == upper ? "" : ".." + formatReal(upper, 17));
}

std::string qubitsOf(const Encoding::Code &code) {
  return code.weights.empty()
             ? "none"
             : spanOf(code.firstQubit,
                      static_cast<double>(code.firstQubit + code.weights.size() - 1));
}

std::string weightsOf(const Encoding::Code &code) {
  std::string text = "weights";
  for (const int64_t weight : code.weights)
    text += " " + std::to_string(weight);
  return text;
}

void addSubstituted(std::vector<std::vector<std::string>> &rows, const Model &model,
                    const std::vector<std::string> &rest) {
  for (const auto &[name, value] : model.substituted) {
    rows.push_back({name, value.degree() == 0 ? formatReal(value.constant()) : "real"});
    rows.back().insert(rows.back().end(), rest.begin(), rest.end());
  }
}

std::string summaryOf(const Model &model) {
  return model.name + ": " + std::string(senseNames[static_cast<size_t>(model.sense)]) + ", " +
         countOf(model.variables.size(), "variable") + ", " +
         countOf(model.constraints.size(), "constraint");
}

std::string variablesOf(const EncodedModel &encoded) {
  const auto &[model, encoding] = encoded;
  std::vector<std::vector<std::string>> rows{{"variable", "values", "qubits", "encoding"}};
  for (size_t index = 0; index < model.variables.size(); ++index) {
    const Variable &variable = model.variables[index];
    const Encoding::Code &code = encoding.codes[index];
    const auto [lower, upper] = encoding.bounds[index];
    const Interval declared = rangeOf(variable);
    std::string how = codeNameOf(variable, code);
    if (variable.kind == VariableKind::Integer && !code.weights.empty() &&
        code.scheme == IntegerCode::Binary)
      how += ", " + weightsOf(code);
    if (declared.lower != lower || declared.upper != upper)
      how += "; the constraints narrow it from " + spanOf(declared.lower, declared.upper);
    rows.push_back(
        {variable.name,
         variable.kind == VariableKind::Spin && lower < upper ? "1, -1" : spanOf(lower, upper),
         qubitsOf(code), how});
  }
  addSubstituted(rows, model, {"none", "substituted"});
  return rows.size() > 1 ? "\n" + tableOf(rows) : "";
}

std::string constraintsOf(const Encoding &encoding) {
  std::vector<std::vector<std::string>> rows{
      {"constraint", "weight", "safe above", "qubits", "penalty"}};
  for (const Encoding::Treatment &treatment : encoding.treatments) {
    std::string how = formWords[static_cast<size_t>(treatment.form)].meaning;
    if (!hasPenalty(treatment)) {
      rows.push_back({treatment.name, "", "", "none", how});
      continue;
    }
    if (!treatment.slack.weights.empty())
      how += ", " + weightsOf(treatment.slack);
    if (treatment.unit != 1)
      how += "; divided by " + formatReal(treatment.unit, 10);
    rows.push_back({treatment.name,
                    formatReal(treatment.weight, 6) + (treatment.isOwnWeight ? " (yours)" : ""),
                    formatReal(treatment.safe.bound, 6) + " (" +
                        proofNames[static_cast<size_t>(treatment.safe.proof)] + ")",
                    qubitsOf(treatment.slack), how});
  }
  return rows.size() > 1 ? "\n" + tableOf(rows) : "";
}

std::string keepingOf(const ConstraintPlan &plan) {
  if (plan.constraints.empty())
    return "";
  std::vector<std::vector<std::string>> rows{{"constraint", "kept by", "reason"}};
  for (const KeptConstraint &kept : plan.constraints)
    rows.push_back({kept.name, std::string(kept.keepingName()), kept.reason});
  // From 2^40 on, the logarithm no longer gives the count exactly.
  const double bits = plan.log2Size();
  const std::string states =
      bits < 40 ? std::to_string(std::llround(std::exp2(bits))) : "2^" + formatReal(bits, 4);
  return "\nconstrained methods  " + countOf(plan.groups.size(), "group") + " and " +
         countOf(plan.freeQubits.size(), "free qubit") + " reach " + states + " of 2^" +
         std::to_string(plan.variableQubits) + " states\n" + tableOf(rows);
}

void addKeeping(Json &document, const ConstraintPlan &plan) {
  for (size_t index = 0; const KeptConstraint &kept : plan.constraints)
    document["constraints"][index++].update(
        {{"keep", kept.keepingName()}, {"reason", kept.reason}});
  document["groups"] = Json::array();
  for (const MixerGroup &group : plan.groups)
    document["groups"].push_back({{"kind", groupKindNames[static_cast<size_t>(group.kind)]},
                                  {"mixer", mixerKindNames[static_cast<size_t>(group.mixer)]},
                                  {"qubits", group.qubits},
                                  {"least", group.least},
                                  {"most", group.most}});
  document["log2_subspace_size"] = plan.log2Size();
}

std::string textOf(const EncodedModel &encoded) {
  const auto &[model, encoding] = encoded;
  const Hamiltonian &hamiltonian = *encoding.hamiltonian;
  const QubitCounts counts(encoding);
  std::string text = tableOf(
      {{"model", summaryOf(model)},
       {"size", countOf(hamiltonian.size, "qubit") + ": " + std::to_string(counts.variables) +
                    " for variables, " + std::to_string(counts.slack) + " for slack, " +
                    countOf(counts.helpers, "helper")},
       {"hamiltonian", countOf(hamiltonian.coefficients.size(), "term") + " up to degree " +
                           std::to_string(hamiltonian.degree()) + ", and the constant " +
                           formatReal(hamiltonian.constant, 10)}});
  if (model.reduction)
    text = tableOf({{"reduced", summaryText(*model.reduction)}}) + text;
  text += variablesOf(encoded) + constraintsOf(encoding);
  std::vector<std::vector<std::string>> rows{{"helper qubit", "product of the bits", "weight"}};
  for (const Helper &helper : encoding.helpers)
    rows.push_back({std::to_string(helper.qubit),
                    std::to_string(helper.first) + " and " + std::to_string(helper.second),
                    formatReal(helper.weight, 6)});
  return text + (rows.size() > 1 ? "\n" + tableOf(rows) : "") + keepingOf(planConstraints(encoded));
}

std::string textOf(const Model &model) {
  std::vector<std::vector<std::string>> variables{{"variable", "values", "kind"}};
  for (const Variable &variable : model.variables) {
    const auto [lower, upper] = rangeOf(variable);
    variables.push_back({variable.name,
                         variable.kind == VariableKind::Spin ? "1, -1"
                         : lower == upper                    ? formatReal(lower)
                                          : formatReal(lower) + ".." + formatReal(upper),
                         std::string(variableKindNames[static_cast<size_t>(variable.kind)])});
  }
  addSubstituted(variables, model, {"substituted"});
  std::vector<std::vector<std::string>> constraints{{"constraint", "degree", "limit"}};
  for (const Constraint &constraint : model.constraints)
    constraints.push_back({constraint.name, std::to_string(constraint.difference.degree()),
                           std::string(relationNames[static_cast<size_t>(constraint.relation)]) +
                               " " + formatReal(0 - constraint.difference.constant())});
  return tableOf({{"model", summaryOf(model)}}) +
         (variables.size() > 1 ? "\n" + tableOf(variables) : "") +
         (constraints.size() > 1 ? "\n" + tableOf(constraints) : "");
}

/// An infinite bound is null.
Json jsonOf(const Model &model) {
  const auto boundOf = [](double bound) {
    return std::isinf(bound) ? Json() : wholeIfExact(bound);
  };
  Json document{{"name", model.name}, {"sense", senseNames[static_cast<size_t>(model.sense)]}};
  for (const char *key : {"variables", "substituted", "constraints"})
    document[key] = Json::array();
  for (const Variable &variable : model.variables)
    document["variables"].push_back(
        {{"name", variable.name},
         {"lower", boundOf(rangeOf(variable).lower)},
         {"upper", boundOf(rangeOf(variable).upper)},
         {"kind", variableKindNames[static_cast<size_t>(variable.kind)]}});
  for (const Substitution &substitution : model.substituted)
    document["substituted"].push_back(substitution.name);
  for (const Constraint &constraint : model.constraints)
    document["constraints"].push_back(
        {{"name", constraint.name},
         {"degree", constraint.difference.degree()},
         {"relation", relationNames[static_cast<size_t>(constraint.relation)]},
         {"limit", wholeIfExact(0 - constraint.difference.constant())}});
  return document;
}

Json jsonOf(const Encoding::Code &code) {
  return {{"offset", code.offset}, {"first_qubit", code.firstQubit}, {"weights", code.weights}};
}

Json jsonOf(const EncodedModel &encoded) {
  const auto &[model, encoding] = encoded;
  const QubitCounts counts(encoding);
  Json document{{"name", model.name},
                {"sense", senseNames[static_cast<size_t>(model.sense)]},
                {"qubits", encoding.hamiltonian->size},
                {"slack_qubits", counts.slack},
                {"terms", encoding.hamiltonian->coefficients.size()},
                {"degree", encoding.hamiltonian->degree()}};
  if (model.reduction)
    document["reduction"] = summaryJson(*model.reduction);
  for (const char *key : {"variables", "substituted", "constraints", "helpers"})
    document[key] = Json::array();
  for (size_t index = 0; index < model.variables.size(); ++index) {
    Json &entry = document["variables"].emplace_back(
        Json{{"name", model.variables[index].name},
             {"lower", wholeIfExact(encoding.bounds[index].lower)},
             {"upper", wholeIfExact(encoding.bounds[index].upper)},
             {"encoding", codeNameOf(model.variables[index], encoding.codes[index])}});
    entry.update(jsonOf(encoding.codes[index]));
  }
  for (const Substitution &substitution : model.substituted)
    document["substituted"].push_back(substitution.name);
  for (const Encoding::Treatment &treatment : encoding.treatments) {
    Json &entry = document["constraints"].emplace_back(Json{
        {"name", treatment.name}, {"penalty", formWords[static_cast<size_t>(treatment.form)].key}});
    if (hasPenalty(treatment))
      entry.update({{"weight", treatment.weight},
                    {"derived", !treatment.isOwnWeight},
                    {"safe_above", treatment.safe.bound},
                    {"proof", proofNames[static_cast<size_t>(treatment.safe.proof)]},
                    {"unit", treatment.unit},
                    {"slack", jsonOf(treatment.slack)}});
  }
  for (const Helper &helper : encoding.helpers)
    document["helpers"].push_back({{"qubit", helper.qubit},
                                   {"product_of", {helper.first, helper.second}},
                                   {"weight", helper.weight}});
  addKeeping(document, planConstraints(encoded));
  return document;
}

} // namespace

std::string toText(const Explanation &explanation) {
  std::vector<std::string> parts;
  for (const FileReading &reading : explanation.readings)
    parts.push_back(tableOf({{"read", toText(reading)}}));
  for (const EncodedModel &encoded : explanation.models)
    parts.push_back(textOf(encoded));
  for (const Model &model : explanation.unencodedModels)
    parts.push_back(textOf(model));
  parts.push_back("plan  " +
                  (explanation.plan.empty() ? "nothing is simulated" : explanation.plan) + "\n");
  return join(parts, "\n");
}

std::string toJson(const Explanation &explanation) {
  Json models = Json::array();
  for (const EncodedModel &encoded : explanation.models)
    models.push_back(jsonOf(encoded));
  for (const Model &model : explanation.unencodedModels)
    models.push_back(jsonOf(model));
  Json document{
      {"format", explanationFormat}, {"models", std::move(models)}, {"plan", explanation.plan}};
  addReadings(document, explanation.readings);
  return dump(document);
}

} // namespace qopt

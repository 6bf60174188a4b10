#include "core/formats/Writers.h"

#include "core/Numbers.h"
#include "core/formats/Reading.h"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_set>

namespace qopt {
namespace {

/// Hands out each name once.
class UniqueNames {
public:
  std::string operator()(const std::string &wanted) {
    std::string name = wanted;
    while (!taken.insert(name).second)
      name = wanted + "_" + std::to_string(++repeats);
    return name;
  }

private:
  std::unordered_set<std::string> taken;
  size_t repeats = 1;
};

/// With only the letters that every LP reader takes, so x[1,2] becomes x(1,2).
std::string lpName(std::string name) {
  static const std::set<std::string> reserved{
      "bin",     "binaries", "binary",   "bound",    "bounds",  "end",    "free",     "gen",
      "general", "generals", "integer",  "integers", "lazy",    "max",    "maximise", "maximize",
      "maximum", "min",      "minimise", "minimize", "minimum", "pwlobj", "semi",     "semis",
      "sos",     "st",       "st.",      "s.t.",     "subject", "such",   "user"};
  constexpr size_t longest = 240;
  name.resize(std::min(name.size(), longest));
  for (char &letter : name) {
    const bool isPlain = std::isalnum(static_cast<unsigned char>(letter)) != 0 ||
                         std::string_view("_.,()#@$").find(letter) != std::string_view::npos;
    letter = letter == '[' ? '(' : letter == ']' ? ')' : isPlain ? letter : '_';
  }
  const std::string word = lowered(name);
  const bool looksLikeNumber = name.empty() || name.find_first_of("0123456789.,") == 0 ||
                               word.starts_with("inf") || word.starts_with("nan");
  return looksLikeNumber || reserved.contains(word) ? "_" + name : name;
}

class LpWriter {
public:
  explicit LpWriter(const Model &model) : model(model) {
    UniqueNames unique;
    for (const Variable &variable : model.variables)
      names.push_back(unique(lpName(variable.name)));
  }

  std::string write() {
    text = model.sense == Sense::Maximize ? "Maximize\n obj:" : "Minimize\n obj:";
    const TermSum objective = toBinaries(model.objective);
    addSum(objective, true);
    if (objective.constant() != 0)
      addTerm({{}, objective.constant()});
    text += "\nSubject To\n";
    UniqueNames unique;
    unique("obj");
    for (const Constraint &constraint : model.constraints) {
      const TermSum difference = toBinaries(constraint.difference);
      text += " " + unique(lpName(constraint.name)) + ":";
      addSum(difference, false);
      text += constraint.relation == Relation::Equal
                  ? " ="
                  : " " + std::string(relationNames[static_cast<size_t>(constraint.relation)]);
      text += " " + formatReal(0 - difference.constant()) + "\n";
    }
    std::string binaries;
    std::string generals;
    text += "Bounds\n";
    for (size_t index = 0; const Variable &variable : model.variables) {
      const std::string &name = names[index++];
      (variable.kind == VariableKind::Integer ? generals : binaries) += " " + name + "\n";
      if (variable.kind == VariableKind::Integer)
        text += " " + std::to_string(variable.lower) + " <= " + name +
                " <= " + std::to_string(variable.upper) + "\n";
    }
    return text + (binaries.empty() ? "" : "Binaries\n" + binaries) +
           (generals.empty() ? "" : "Generals\n" + generals) + "End\n";
  }

private:
  void addTerm(const Term &term) {
    constexpr size_t lineWidth = 80;
    if (text.size() - text.rfind('\n') > lineWidth)
      text += "\n ";
    text += (term.coefficient < 0 ? " - " : " + ") + formatReal(std::abs(term.coefficient));
    for (size_t index = 0; index < term.factors.size(); ++index)
      text += index == 0                           ? " " + names[variableOf(term.factors[0])]
              : term.factors[1] == term.factors[0] ? " ^ 2"
                                                   : " * " + names[variableOf(term.factors[1])];
  }

  /// Without the constant. The objective lists every variable, which keeps their order.
  void addSum(const TermSum &sum, bool isObjective) {
    std::vector<double> linear(isObjective ? names.size() : 0);
    for (const Term &term : sum.terms()) {
      if (term.factors.size() == 1 && isObjective)
        linear[variableOf(term.factors[0])] = term.coefficient;
      else if (term.factors.size() == 1)
        addTerm(term);
    }
    if (!isObjective && sum.degree() == 0 && !names.empty())
      linear = {0};
    for (uint32_t variable = 0; variable < linear.size(); ++variable)
      addTerm({{variableFactor(VariableKind::Binary, variable)}, linear[variable]});
    if (sum.degree() < 2)
      return;
    text += " + [";
    for (const Term &term : sum.terms())
      if (term.factors.size() == 2)
        addTerm({term.factors, term.coefficient * (isObjective ? 2 : 1)});
    text += isObjective ? " ] / 2" : " ]";
  }

  const Model &model;
  std::vector<std::string> names;
  std::string text;
};

std::string qsOf(const Model &qubo) {
  std::string text = "# Minimise x'Qx plus the offset. An entry off the diagonal counts twice.\n";
  for (size_t index = 0; const Variable &variable : qubo.variables)
    text += "# x[" + std::to_string(++index) + "] is " + printable(variable.name) + "\n";
  std::vector<std::tuple<uint32_t, uint32_t, double>> entries;
  for (const Term &term : qubo.objective.terms())
    if (!term.factors.empty())
      entries.emplace_back(variableOf(term.factors.front()) + 1,
                           variableOf(term.factors.back()) + 1,
                           term.coefficient / static_cast<double>(term.factors.size()));
  std::ranges::sort(entries);
  text += "# ObjectiveOffset " + formatReal(qubo.objective.constant()) + "\n# Vars Non-zeros\n" +
          std::to_string(qubo.variables.size()) + " " + std::to_string(entries.size()) + "\n";
  for (const auto &[row, column, value] : entries)
    text += std::to_string(row) + " " + std::to_string(column) + " " + formatReal(value) + "\n";
  return text;
}

std::string huboJsonOf(const Hamiltonian &hamiltonian) {
  TermSum sum = toSpins(hamiltonian);
  // The highest index gives the size.
  if (hamiltonian.size > hamiltonian.strings->width())
    sum.add({{variableFactor(VariableKind::Spin, hamiltonian.size - 1)}, 0});
  std::vector<std::string> entries;
  for (const Term &term : sum.terms()) {
    std::vector<std::string> spins;
    for (const uint32_t factor : term.factors)
      spins.push_back(std::to_string(variableOf(factor)));
    entries.push_back("  \"(" + join(spins, ", ") + (spins.size() == 1 ? ",)\": " : ")\": ") +
                      formatReal(term.coefficient));
  }
  return "{\n" + join(entries, ",\n") + "\n}\n";
}

std::string bqmJsonOf(const Model &model) {
  std::vector<std::string> labels;
  for (const Variable &variable : model.variables)
    labels.push_back(variable.name);
  std::vector<double> linear(labels.size());
  std::vector<double> biases;
  std::vector<uint32_t> heads;
  std::vector<uint32_t> tails;
  for (const Term &term : model.objective.terms()) {
    if (term.factors.size() == 1)
      linear[variableOf(term.factors[0])] = term.coefficient;
    if (term.factors.size() == 2) {
      heads.push_back(variableOf(term.factors[0]));
      tails.push_back(variableOf(term.factors[1]));
      biases.push_back(term.coefficient);
    }
  }
  using Json = nlohmann::ordered_json;
  const bool isSpin = !labels.empty() && model.variables[0].kind == VariableKind::Spin;
  const Json document{{"type", "BinaryQuadraticModel"},
                      {"version", {{"bqm_schema", "3.0.0"}}},
                      {"use_bytes", false},
                      {"index_type", "int32"},
                      {"bias_type", "float64"},
                      {"num_variables", labels.size()},
                      {"num_interactions", biases.size()},
                      {"variable_labels", labels},
                      {"variable_type", isSpin ? "SPIN" : "BINARY"},
                      {"offset", model.objective.constant()},
                      {"info", Json::object()},
                      {"linear_biases", linear},
                      {"quadratic_biases", biases},
                      {"quadratic_head", heads},
                      {"quadratic_tail", tails}};
  return document.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n";
}

/// The Hamiltonian as a model with one variable per qubit.
Model onQubits(const EncodedModel &encoded, VariableKind kind) {
  Model model{.objective = toSpins(*encoded.encoding.hamiltonian)};
  if (kind == VariableKind::Binary)
    model.objective = toBinaries(model.objective);
  UniqueNames unique;
  for (const std::string &name : encoded.qubitNames())
    model.addVariable({unique(name), kind});
  return model;
}

} // namespace

std::string writeModel(const Model &model, DataFormat format, EncodingOptions options,
                       const WarningHandler &warn) {
  const auto note = [&](std::string message, std::string help = {}) {
    warn({Severity::Warning, {}, std::move(message), std::move(help)});
  };
  const auto isSpin = [](const Variable &variable) { return variable.kind == VariableKind::Spin; };
  const bool keepsSpins =
      format == DataFormat::HuboJson ||
      (format == DataFormat::BqmJson && std::ranges::all_of(model.variables, isSpin));
  if (!keepsSpins && std::ranges::any_of(model.variables, isSpin))
    note("a spin s is written as the binary variable (1 - s) / 2");
  if (format == DataFormat::Lp && !options.isQuadratic && model.objective.degree() <= 2 &&
      std::ranges::all_of(model.constraints,
                          [](const Constraint &row) { return row.difference.degree() <= 2; }))
    return LpWriter(model).write();

  options.isQuadratic |= format != DataFormat::HuboJson;
  const EncodedModel encoded(model, options, warn);
  const Hamiltonian &hamiltonian = *encoded.encoding.hamiltonian;
  for (const Encoding::Treatment &treatment : encoded.encoding.treatments)
    if (treatment.form == PenaltyForm::NeverHolds)
      throw Error(quote(treatment.name) +
                  " can never hold, and a file without constraints cannot say so");
  if (model.sense == Sense::Maximize)
    note("the file is to be minimised, so it holds the objective negated");
  if (!model.constraints.empty() || hamiltonian.size != model.variables.size())
    note("the file holds the Hamiltonian on " + countOf(hamiltonian.size, "qubit") +
             ", with its penalties",
         std::string("'qopt explain") + (options.isQuadratic ? " --qubo" : "") +
             "' says what each qubit stands for");
  if (format == DataFormat::HuboJson)
    return huboJsonOf(hamiltonian);
  const Model flat = onQubits(encoded, keepsSpins ? VariableKind::Spin : VariableKind::Binary);
  return format == DataFormat::Lp   ? LpWriter(flat).write()
         : format == DataFormat::Qs ? qsOf(flat)
                                    : bqmJsonOf(flat);
}

} // namespace qopt

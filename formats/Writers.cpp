#include "formats/Writers.h"

#include "core/Numbers.h"
#include "formats/LpWriter.h"
#include "formats/UniqueNames.h"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace qopt {
namespace {

std::string qsOf(const Model &qubo) {
  std::string text = "# Minimise x'Qx plus the offset. An entry off the diagonal counts twice.\n";
  for (size_t index = 0; const Variable &variable : qubo.variables) {
    Polling::poll();
    text += "# x[" + std::to_string(++index) + "] is " + printable(variable.name) + "\n";
  }
  std::vector<std::tuple<uint32_t, uint32_t, double>> entries;
  for (const Term &term : qubo.objective.terms())
    if (!term.factors.empty())
      entries.emplace_back(variableOf(term.factors.front()) + 1,
                           variableOf(term.factors.back()) + 1,
                           term.coefficient / static_cast<double>(term.factors.size()));
  // The diagonal comes first, and each part is in order.
  std::ranges::inplace_merge(entries, std::ranges::is_sorted_until(entries));
  text += "# ObjectiveOffset " + formatReal(qubo.objective.constant()) + "\n# Vars Non-zeros\n" +
          std::to_string(qubo.variables.size()) + " " + std::to_string(entries.size()) + "\n";
  for (const auto &[row, column, value] : entries) {
    Polling::poll();
    text += std::to_string(row) + " " + std::to_string(column) + " " + formatReal(value) + "\n";
  }
  return text;
}

std::string huboJsonOf(const Hamiltonian &hamiltonian) {
  TermSum sum = toSpins(hamiltonian);
  // The highest index gives the size.
  if (hamiltonian.size > hamiltonian.strings->width())
    sum.add({{variableFactor(VariableKind::Spin, hamiltonian.size - 1)}, 0});
  std::vector<std::string> entries;
  for (const Term &term : sum.terms()) {
    Polling::poll();
    std::vector<std::string> spins;
    for (const uint32_t factor : term.factors)
      spins.push_back(std::to_string(variableOf(factor)));
    entries.push_back("  \"(" + join(spins, ", ") + (spins.size() == 1 ? ",)\": " : ")\": ") +
                      formatReal(term.coefficient));
  }
  return "{\n" + join(entries, ",\n") + "\n}\n";
}

using Json = nlohmann::ordered_json;

/// A further member of an object, in pieces, between which the run may be cancelled.
template <typename Item>
void addJsonArray(std::string &text, const std::string &key, const std::vector<Item> &items) {
  constexpr size_t pieceSize = 1 << 14;
  text += ",\"" + key + "\":[";
  for (size_t first = 0; first < items.size(); first += pieceSize) {
    Polling::poll();
    const auto piece = std::span(items).subspan(first, std::min(pieceSize, items.size() - first));
    const std::string array = Json(std::vector(piece.begin(), piece.end()))
                                  .dump(-1, ' ', false, Json::error_handler_t::replace);
    text += (first > 0 ? "," : "") + array.substr(1, array.size() - 2);
  }
  text += "]";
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
  const bool isSpin = !labels.empty() && model.variables[0].kind == VariableKind::Spin;
  const Json header{{"type", "BinaryQuadraticModel"},
                    {"version", {{"bqm_schema", "3.0.0"}}},
                    {"use_bytes", false},
                    {"index_type", "int32"},
                    {"bias_type", "float64"},
                    {"num_variables", labels.size()},
                    {"num_interactions", biases.size()},
                    {"variable_type", isSpin ? "SPIN" : "BINARY"},
                    {"offset", model.objective.constant()},
                    {"info", Json::object()}};
  std::string text = header.dump();
  text.pop_back();
  addJsonArray(text, "variable_labels", labels);
  addJsonArray(text, "linear_biases", linear);
  addJsonArray(text, "quadratic_biases", biases);
  addJsonArray(text, "quadratic_head", heads);
  addJsonArray(text, "quadratic_tail", tails);
  return text + "}\n";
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
    return writeLp(model);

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
  return format == DataFormat::Lp   ? writeLp(flat)
         : format == DataFormat::Qs ? qsOf(flat)
                                    : bqmJsonOf(flat);
}

} // namespace qopt

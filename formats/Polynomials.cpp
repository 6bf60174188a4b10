#include "formats/Polynomials.h"

#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/GraphBuilder.h"
#include "formats/Names.h"

#include <algorithm>
#include <numeric>

namespace qopt {

std::string indexedName(VariableKind kind, int64_t index) {
  return (kind == VariableKind::Spin ? "s[" : "x[") + std::to_string(index) + "]";
}

std::optional<VariableKind> variableKindNamed(std::string_view word) {
  const std::string name = lowered(word);
  if (name == "binary" || name == "boolean" || name == "qubo")
    return VariableKind::Binary;
  if (name == "spin" || name == "ising")
    return VariableKind::Spin;
  return std::nullopt;
}

VariableKind requireVariableKind(const Reading &in, const ReadOptions &options) {
  if (!options.variables)
    throw Error(Diagnostic{
        .place = {in.file.name},
        .message = "this file does not say whether its variables are binary or spins",
        .help = "give --variables binary for a QUBO, or --variables spin for an Ising model"});
  return *options.variables;
}

uint32_t LabelledTerms::variableOf(std::string_view label) {
  Polling::poll();
  const auto [entry, isNew] = positions.try_emplace(composed(label), labels.size());
  if (isNew)
    labels.emplace_back(label);
  return entry->second;
}

void LabelledTerms::add(Factors variables, double coefficient) {
  if (variables.size() == 2 && variables[0] == variables[1])
    variables.pop_back();
  terms.push_back({std::move(variables), coefficient});
}

Model LabelledTerms::finish(VariableKind kind) {
  std::vector<int64_t> numbers;
  for (const std::string &label : labels)
    if (const auto number = parseInt(label); number && std::to_string(*number) == label)
      numbers.push_back(*number);
  const bool areNumbers = numbers.size() == labels.size();
  std::vector<uint32_t> order(labels.size());
  std::iota(order.begin(), order.end(), 0);
  if (areNumbers)
    std::ranges::sort(order, {}, [&](uint32_t position) { return numbers[position]; });

  Model model;
  std::vector<uint32_t> factors(labels.size());
  for (const uint32_t position : order) {
    Polling::poll();
    factors[position] = model.addVariable(
        {areNumbers ? indexedName(kind, numbers[position]) : labels[position], kind});
  }
  for (Term &term : terms) {
    Polling::poll();
    for (uint32_t &factor : term.factors)
      factor = factors[factor];
    std::sort(term.factors.begin(), term.factors.end());
    Term reduced{{}, term.coefficient};
    forEachPower(term.factors, [&](uint32_t factor, unsigned power) {
      if (kind == VariableKind::Binary || power % 2 == 1)
        reduced.factors.push_back(factor);
    });
    model.objective.add(std::move(reduced));
  }
  return model;
}

void ObjectiveComments::read(std::string_view comment) {
  constexpr std::string_view gaps = " \t;,:=";
  const size_t keyEnd = std::min(comment.find_first_of(gaps), comment.size());
  const std::string key = lowered(comment.substr(0, keyEnd));
  std::string_view value =
      comment.substr(std::min(comment.find_first_not_of(gaps, keyEnd), comment.size()));
  value = value.substr(0, value.find_last_not_of(" \t;,") + 1);
  if (key == "vartype") {
    kind = variableKindNamed(value);
    if (!kind)
      in.failAt(in.offsetOf(value), "expected BINARY or SPIN");
    return;
  }
  // A sentence that starts with one of these words is no setting.
  const bool isSetting = value.find(' ') == std::string_view::npos && !value.empty() &&
                         (parseDecimal(value) || comment.find_first_of(":=") != std::string::npos);
  if (!isSetting)
    return;
  if (key == "offset" || key == "constant")
    offset = in.realOf(value, "the objective's offset");
  else if (key == "scale" && hasScale)
    scale = in.realOf(value, "the objective's scale");
  else if (key == "scale" && parseDecimal(value) != 1.0)
    in.warnAt(in.offsetOf(comment), "this scale is not applied, as the format defines none");
}

void ObjectiveComments::applyTo(Model &model) const {
  if (kind && !model.variables.empty() && model.variables[0].kind != kind)
    in.failAt(0,
              "the comment on the vartype contradicts this format, which is for binary variables",
              "give --format coo for rows 'i j value' over spins");
  model.objective.add({{}, offset});
  model.objective.scale(scale);
}

void SquareMatrix::add(uint32_t row, uint32_t column, double value, size_t offset) {
  Polling::poll();
  if (value != 0)
    entries.push_back({row, column, value, offset});
}

Model SquareMatrix::toModel(const Reading &in, VariableKind kind) const {
  Model model;
  for (int64_t index = 0; std::cmp_less(index, size); ++index) {
    Polling::poll();
    model.addVariable({indexedName(kind, firstIndex + index), kind});
  }
  Occurrences diagonal;
  for (const auto &[row, column, value, offset] : entries) {
    Polling::poll();
    Term term{{variableFactor(kind, std::min(row, column))}, value};
    if (row == column)
      diagonal.note(offset);
    else
      term.factors.push_back(variableFactor(kind, std::max(row, column)));
    model.objective.add(std::move(term));
  }
  if (kind == VariableKind::Spin && diagonal.count > 0)
    in.warnAt(diagonal.firstOffset, "the diagonal is read as the fields h[i] of the spins");
  return model;
}

Model SquareMatrix::toIsingModel(const Reading &in, std::span<const double> fields) const {
  if (fields.size() != size)
    in.failAt(0,
              "h has " + countOf(fields.size(), "entry") + ", but J has " + countOf(size, "row"));
  Model model = toModel(in, VariableKind::Spin);
  if (model.objective.terms().size() < entries.size())
    in.warnAt(entries[0].offset, "J[i][j] and J[j][i] are added up",
              "if each pair is to count once, keep one triangle of J");
  for (uint32_t spin = 0; spin < size; ++spin)
    model.objective.add({{variableFactor(VariableKind::Spin, spin)}, fields[spin]});
  return model;
}

Graph SquareMatrix::toGraph(const Reading &in) const {
  GraphBuilder builder(in, firstIndex, firstIndex + static_cast<int64_t>(size) - 1);
  for (const auto &[row, column, value, offset] : entries)
    builder.addArc(firstIndex + row, firstIndex + column, value, offset);
  return builder.finish();
}

} // namespace qopt

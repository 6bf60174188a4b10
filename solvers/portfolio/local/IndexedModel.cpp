#include "solvers/portfolio/local/IndexedModel.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace qopt::portfolio {
namespace {

double meanCoefficientOf(const TermSum &polynomial) {
  double total = 0;
  double count = 0;
  for (const Term &term : polynomial.terms()) {
    if (!term.factors.empty() && term.coefficient != 0) {
      total += std::abs(term.coefficient);
      ++count;
    }
  }
  return count > 0 ? total / count : 1;
}

} // namespace

IndexedModel::IndexedModel(const Model &model) : model(model) {
  for (const Variable &variable : model.variables) {
    const Column &column = columns.emplace_back(variable.kind == VariableKind::Spin
                                                    ? Column{-1, 1, 2}
                                                    : Column{variable.lower, variable.upper});
    if (column.lower < column.upper)
      movable.push_back(columns.size() - 1);
  }
  addCost();
  for (const Constraint &constraint : model.constraints)
    addRow(constraint);
}

std::vector<IndexedModel::Entry> IndexedModel::entriesOf(std::span<const Term> terms, double sign) {
  Polling::poll();
  std::map<uint32_t, std::pair<double, std::vector<Product>>> byVariable;
  for (const Term &term : terms) {
    Polling::pollAt(termCount++);
    if (term.coefficient == 0)
      continue;
    forEachPower(term.factors, [&](uint32_t factor, unsigned power) {
      auto &[linear, own] = byVariable[variableOf(factor)];
      if (term.factors.size() == 1) {
        linear = sign * term.coefficient;
        return;
      }
      Product &product = own.emplace_back(Product{sign * term.coefficient, power});
      for (const uint32_t other : term.factors)
        if (other != factor)
          product.others.push_back(variableOf(other));
    });
  }
  std::vector<Entry> entries;
  for (auto &[variable, parts] : byVariable) {
    entries.push_back({static_cast<uint32_t>(rows.size()), variable, parts.first,
                       static_cast<uint32_t>(products.size()),
                       static_cast<uint32_t>(parts.second.size())});
    std::ranges::move(parts.second, std::back_inserter(products));
  }
  return entries;
}

void IndexedModel::addCost() {
  std::vector<Term> rest;
  for (const Term &term : model.objective.terms()) {
    if (term.factors.size() != 2 || term.factors[0] == term.factors[1]) {
      rest.push_back(term);
      continue;
    }
    Polling::pollAt(termCount++);
    // The terms are in order, so each list is too.
    for (size_t end = 0; end < 2; ++end)
      columns[variableOf(term.factors[end])].couplings.push_back(
          {variableOf(term.factors[1 - end]), model.asMinimum(term.coefficient)});
  }
  for (const Entry &entry : entriesOf(rest, model.asMinimum(1)))
    columns[entry.variable].cost = entry;
  costUnit = meanCoefficientOf(model.objective);
}

void IndexedModel::addRow(const Constraint &constraint) {
  const std::vector<Term> &terms = constraint.difference.terms();
  Row row{entriesOf(terms, constraint.relation == Relation::GreaterEqual ? -1 : 1),
          1 / meanCoefficientOf(constraint.difference), 0, constraint.relation == Relation::Equal};
  // Fractions are allowed what their rounding adds up to over many moves.
  for (const Term &term : terms)
    if (term.coefficient != std::round(term.coefficient))
      row.tolerance += 1e-11 * std::abs(term.coefficient);
  for (const Entry &entry : row.entries)
    columns[entry.variable].entries.push_back(entry);
  rows.push_back(std::move(row));
}

double IndexedModel::riseOfProducts(const Entry &entry, std::span<const int64_t> values,
                                    int64_t step) const {
  const auto before = static_cast<double>(values[entry.variable]);
  double total = 0;
  for (const Product &product :
       std::span(products).subspan(entry.firstProduct, entry.productCount)) {
    auto change = static_cast<double>(step);
    if (product.power > 1)
      change = std::pow(before + change, product.power) - std::pow(before, product.power);
    for (const uint32_t other : product.others)
      change *= static_cast<double>(values[other]);
    total += product.coefficient * change;
  }
  return total;
}

double IndexedModel::couplingOf(uint32_t first, uint32_t second) const {
  const std::vector<Coupling> &couplings = columns[first].couplings;
  const auto found = std::ranges::lower_bound(couplings, second, {}, &Coupling::variable);
  return found != couplings.end() && found->variable == second ? found->weight : 0;
}

} // namespace qopt::portfolio

#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <algorithm>
#include <cmath>

// DIMACS CNF, and WCNF in its old and new forms. The objective is the weight of the violated soft
// clauses.

namespace qopt {
namespace {

class ClausesReader {
public:
  ClausesReader(const SourceFile &file, bool isWeighted, const WarningHandler &warn)
      : in(file, warn, "cC#"), isWeighted(isWeighted) {}

  Model read() {
    in.skipTitle(
        [&] { return in.has(0, "p") || (isWeighted && (in.has(0, "h") || in.isNumeric())); },
        isWeighted ? "a weighted clause, or the header 'p wcnf <variables> <clauses>'"
                   : "the header 'p cnf <variables> <clauses>'");
    model.objectiveOrigin = in.offset();
    if (in.has(0, "p"))
      readHeader();
    // SATLIB ends its files with "%" and "0".
    for (; in.size() > 0 && in[0] != "%"; in.next())
      for (size_t cell = 0; cell < in.size(); ++cell)
        readCell(cell);
    if (clause)
      in.failAt(clause->offset, "this clause does not end with 0",
                "check that the file is complete");
    while (in.next())
      if (!in.has(0, "0") || in.size() > 1)
        in.fail("expected nothing but '0' after '%'");
    if (declaredClauses)
      in.requireCount(model.objectiveOrigin, *declaredClauses, count, "clause");
    addBinaries(model, 1, declaredVariables.value_or(largest));
    for (const Clause &soft : longClauses)
      addWithIndicator(soft);
    return std::move(model);
  }

private:
  struct Clause {
    std::string name;
    size_t offset = 0;
    double weight = 1; ///< Infinite for a hard one.
    std::vector<Literal> literals;
  };

  void readHeader() {
    const char *shape = isWeighted ? "the header 'p wcnf <variables> <clauses> [top]'"
                                   : "the header 'p cnf <variables> <clauses>'";
    if (!in.has(1, isWeighted ? "wcnf" : "cnf"))
      in.fail(std::string("expected ") + shape);
    in.requireCells(4, isWeighted ? 5 : 4, shape);
    declaredVariables = in.integer(2, "a number of variables", 0, qubitLimit);
    declaredClauses = in.integer(3, "a number of clauses", 0, INT32_MAX);
    if (in.size() > 4)
      top = in.real(in[4], "the weight of hard clauses");
    in.next();
  }

  void readCell(size_t cell) {
    if (!clause) {
      clause = {"clause[" + std::to_string(++count) + "]", in.offsetOf(in[cell])};
      if (isWeighted) {
        clause->weight =
            in.has(cell, "h") ? HUGE_VAL : in.real(in[cell], "a clause's weight or 'h'");
        if (clause->weight < 0)
          in.failAt(clause->offset, "a clause's weight cannot be negative",
                    "clauses without weights need the header 'p cnf <variables> <clauses>'");
        clause->weight = clause->weight >= top ? HUGE_VAL : clause->weight;
        return;
      }
    }
    const int64_t limit = declaredVariables.value_or(qubitLimit);
    if (const int64_t literal = in.integer(cell, "a literal", -limit, limit); literal != 0) {
      largest = std::max(largest, std::abs(literal));
      clause->literals.push_back(
          {variableFactor(VariableKind::Binary, std::abs(literal) - 1), literal > 0});
    } else {
      add(std::move(*clause));
      clause.reset();
    }
  }

  /// How many of its literals are true, less 1.
  static TermSum surplusOf(const Clause &clause) {
    TermSum surplus({{}, -1});
    for (const Literal literal : clause.literals)
      surplus.add(literal.indicator());
    surplus.removeZeros();
    return surplus;
  }

  void add(Clause finished) {
    // The product for k literals is 2^k Pauli strings.
    constexpr size_t longestProduct = 12;
    if (std::isinf(finished.weight)) {
      model.constraints.push_back(
          {finished.name, surplusOf(finished), Relation::GreaterEqual, {}, finished.offset});
    } else if (finished.literals.size() > longestProduct) {
      longClauses.push_back(std::move(finished));
    } else {
      TermSum product({{}, finished.weight});
      for (const Literal literal : finished.literals)
        product = multiplyPolynomials(product, literal.negated().indicator());
      model.objective.add(product);
    }
  }

  /// A further variable is 1 exactly where the clause is violated.
  void addWithIndicator(const Clause &soft) {
    Polling::poll();
    const uint32_t violated = model.addVariable({"violated_" + soft.name});
    model.objective.add({{violated}, soft.weight});
    TermSum surplus = surplusOf(soft);
    surplus.add({{violated}, 1});
    model.constraints.push_back(
        {soft.name, std::move(surplus), Relation::GreaterEqual, {}, soft.offset});
    TermSum both = surplusOf(soft);
    both.add({{}, 1 - static_cast<double>(soft.literals.size())});
    both.add({{violated}, static_cast<double>(soft.literals.size())});
    model.constraints.push_back(
        {"not " + soft.name, std::move(both), Relation::LessEqual, {}, soft.offset});
  }

  Rows in;
  const bool isWeighted;
  Model model;
  std::optional<int64_t> declaredVariables;
  std::optional<size_t> declaredClauses;
  double top = HUGE_VAL;
  std::optional<Clause> clause;
  std::vector<Clause> longClauses;
  size_t count = 0;
  int64_t largest = 0;
};

} // namespace

Model readClauses(const SourceFile &file, bool isWeighted, const WarningHandler &warn) {
  return ClausesReader(file, isWeighted, warn).read();
}

} // namespace qopt

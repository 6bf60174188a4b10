#include "core/encoding/FeasiblePoint.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

/// Flips one variable at a time. Where it is stuck, the broken constraints count for more.
class Search {
public:
  Search(const TermSum &cost, std::span<const Penalty> penalties, uint32_t qubits)
      : penalties(penalties), values(qubits), isSpin(qubits), uses(qubits),
        urgency(penalties.size(), 1) {
    for (const Penalty &penalty : penalties)
      add(penalty.constraint.excess);
    add(cost);
  }

  std::optional<double> run() {
    // This ends a search that keeps moving on a problem too small to reach the limit on work.
    constexpr int mostPasses = 300;
    for (int pass = 0; pass < mostPasses && (pass < 2 || work < 2e7); ++pass) {
      bool hasMoved = false;
      for (uint32_t qubit = 0; qubit < values.size(); ++qubit)
        hasMoved |= tryFlip(qubit);
      if (hasMoved)
        continue;
      if (isFeasible())
        break;
      for (size_t row = 0; row < penalties.size(); ++row)
        urgency[row] += violation(row, totals[row]) > 0;
    }
    return isFeasible() ? std::optional(static_cast<double>(totals.back())) : std::nullopt;
  }

private:
  struct Use {
    size_t row;
    const Term *term;
  };

  void add(const TermSum &polynomial) {
    for (const Term &term : polynomial.terms()) {
      Polling::poll();
      for (const uint32_t factor : term.factors) {
        isSpin[variableOf(factor)] = kindOf(factor) == VariableKind::Spin;
        values[variableOf(factor)] = isSpin[variableOf(factor)] ? 1 : 0;
        uses[variableOf(factor)].push_back({totals.size(), &term});
      }
    }
    totals.push_back(evaluate(polynomial, values));
  }

  long double violation(size_t row, long double excess) const {
    return penalties[row].constraint.isEquality ? std::abs(excess) : std::max(excess, 0.0L);
  }

  bool isFeasible() const {
    for (size_t row = 0; row < penalties.size(); ++row)
      if (violation(row, totals[row]) > 0)
        return false;
    return true;
  }

  bool tryFlip(uint32_t qubit) {
    Polling::poll();
    const int64_t before = values[qubit];
    const int64_t after = isSpin[qubit] ? -before : 1 - before;
    changes.clear();
    values[qubit] = 1;
    for (const auto &[row, term] : uses[qubit]) {
      if (changes.empty() || changes.back().first != row)
        changes.emplace_back(row, 0);
      changes.back().second += evaluate(*term, values) * static_cast<double>(after - before);
    }
    work += static_cast<double>(uses[qubit].size()) + 1;
    std::pair<long double, long double> rise;
    for (const auto &[row, change] : changes) {
      if (row == penalties.size())
        rise.second = change;
      else
        rise.first +=
            urgency[row] * (violation(row, totals[row] + change) - violation(row, totals[row]));
    }
    const bool helps = rise < std::pair(0.0L, 0.0L);
    values[qubit] = helps ? after : before;
    for (const auto &[row, change] : changes)
      totals[row] += helps ? change : 0;
    return helps;
  }

  std::span<const Penalty> penalties;
  std::vector<int64_t> values;
  std::vector<bool> isSpin;
  std::vector<std::vector<Use>> uses;
  std::vector<long double> totals; ///< Each constraint's excess, and then the cost.
  std::vector<double> urgency;
  std::vector<std::pair<size_t, long double>> changes;
  double work = 0;
};

} // namespace

std::optional<double> costOfFeasiblePoint(const TermSum &cost, std::span<const Penalty> penalties,
                                          uint32_t qubits) {
  return Search(cost, penalties, qubits).run();
}

} // namespace qopt

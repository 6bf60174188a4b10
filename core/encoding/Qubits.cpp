#include "core/encoding/Qubits.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <queue>

namespace qopt {
namespace {

uint32_t binary(uint32_t qubit) { return variableFactor(VariableKind::Binary, qubit); }

void requireExpandable(const Term &term, VariableKind kind) {
  Polling::poll();
  const auto count = std::ranges::count(term.factors, kind, kindOf);
  if (count >= static_cast<ptrdiff_t>(std::bit_width(termLimit)))
    throw Error("a product of " +
                    countOf(count, kind == VariableKind::Spin ? "spin" : "binary variable") +
                    " expands to 2^" + std::to_string(count) + " terms, and the limit is " +
                    std::to_string(termLimit),
                kind == VariableKind::Spin ? "split the product with helper variables"
                                           : "give --qubo, which splits it with helper qubits");
}

/// Which of the terms above degree 2 hold each pair of factors.
class PairIndex {
public:
  using Pair = std::pair<uint32_t, uint32_t>;

  /// All terms that hold a pair must be added before the next pair is taken.
  void add(Pair pair, uint32_t term) {
    Polling::poll();
    fresh.emplace_back(pair, term);
  }

  /// Counts only ever fall, so one that is still right at the top of the queue is the highest.
  std::optional<std::pair<Pair, std::span<const uint32_t>>>
  takeMostShared(std::span<const Term> terms) {
    enqueueFresh();
    while (!queue.empty()) {
      Polling::poll();
      const Entry entry = queue.top();
      queue.pop();
      const std::span holding = std::span(holders).subspan(entry.firstHolder, entry.count);
      const auto gone = std::ranges::remove_if(holding, [&](uint32_t term) {
        const Factors &factors = terms[term].factors;
        return factors.size() < 3 || !std::ranges::binary_search(factors, entry.pair.first) ||
               !std::ranges::binary_search(factors, entry.pair.second);
      });
      if (gone.empty())
        return std::pair(entry.pair, holding);
      if (gone.size() < entry.count)
        queue.push({entry.count - gone.size(), entry.pair, entry.firstHolder});
    }
    return std::nullopt;
  }

private:
  struct Entry {
    size_t count = 0;
    Pair pair;
    size_t firstHolder = 0;

    auto operator<=>(const Entry &) const = default;
  };

  void enqueueFresh() {
    size_t comparisons = 0;
    std::ranges::sort(fresh, [&](const auto &a, const auto &b) {
      if (++comparisons % 65536 == 0)
        Polling::poll();
      return a < b;
    });
    for (size_t first = 0, next = 0; first < fresh.size(); first = next) {
      Polling::poll();
      for (; next < fresh.size() && fresh[next].first == fresh[first].first; ++next)
        holders.push_back(fresh[next].second);
      queue.push({next - first, fresh[first].first, holders.size() - (next - first)});
    }
    fresh.clear();
  }

  std::vector<std::pair<Pair, uint32_t>> fresh;
  std::vector<uint32_t> holders; ///< Those of one pair lie together.
  std::priority_queue<Entry> queue;
};

/// Turns one binary of each long product into a spin at a time, and merges in between. A clause of
/// k literals then takes about 2^k steps per round, and not 3^k in all.
std::optional<TermSum> withShorterProducts(const TermSum &polynomial) {
  constexpr ptrdiff_t longest = 6;
  const auto isLong = [](const Term &term) {
    return std::ranges::count(term.factors, VariableKind::Binary, kindOf) > longest;
  };
  if (polynomial.degree() <= longest || std::ranges::none_of(polynomial.terms(), isLong))
    return std::nullopt;
  TermSum shorter;
  for (Term term : polynomial.terms()) {
    Polling::poll();
    if (isLong(term)) {
      requireExpandable(term, VariableKind::Binary);
      const auto factor = std::ranges::find(term.factors, VariableKind::Binary, kindOf);
      *factor = variableFactor(VariableKind::Spin, variableOf(*factor));
      shorter.add({term.factors, -(term.coefficient /= 2)});
      term.factors.erase(factor);
    }
    shorter.add(std::move(term));
  }
  return shorter;
}

/// Calls `release` when it has read the polynomial.
TermSum paulisOf(const TermSum &polynomial, const std::function<void()> &release) {
  if (std::optional<TermSum> shorter = withShorterProducts(polynomial)) {
    while (auto next = withShorterProducts(*shorter))
      shorter = std::move(next);
    return paulisOf(*shorter, release);
  }
  // Most products land on the constant and the fields, which need no sorting.
  Accumulator constant;
  std::vector<Accumulator> fields;
  TermSum couplings;
  couplings.reserve(polynomial.terms().size());
  for (const Term &term : polynomial.terms()) {
    requireExpandable(term, VariableKind::Binary);
    const auto binaries =
        static_cast<int>(std::ranges::count(term.factors, VariableKind::Binary, kindOf));
    const double share = term.coefficient / static_cast<double>(1U << binaries);
    for (uint32_t subset = 0; subset >> binaries == 0; ++subset) {
      Term product{{}, std::popcount(subset) % 2 == 0 ? share : -share};
      for (uint32_t position = 0; const uint32_t factor : term.factors)
        if (kindOf(factor) == VariableKind::Spin || (subset >> position++ & 1) != 0)
          product.factors.push_back(pauliFactor(Pauli::Z, variableOf(factor)));
      if (product.factors.size() > 1) {
        couplings.add(std::move(product));
      } else if (product.factors.empty()) {
        constant.add(product.coefficient);
      } else {
        const uint32_t qubit = qubitOf(product.factors[0]);
        fields.resize(std::max<size_t>(fields.size(), qubit + 1));
        fields[qubit].add(product.coefficient);
      }
    }
  }
  release();
  TermSum sum({{}, constant.withoutRounding()});
  for (uint32_t qubit = 0; qubit < fields.size(); ++qubit)
    sum.add({{pauliFactor(Pauli::Z, qubit)}, fields[qubit].withoutRounding()});
  sum.reserve(1 + fields.size() + couplings.terms().size());
  for (const Term &term : couplings.terms()) {
    Polling::poll();
    sum.add(term);
  }
  sum.removeZeros();
  return sum;
}

} // namespace

TermSum toPaulis(const TermSum &polynomial) {
  return paulisOf(polynomial, [] {});
}

TermSum toPaulis(TermSum &&polynomial) {
  TermSum own = std::move(polynomial);
  return paulisOf(own, [&] { own = {}; });
}

TermSum toBinaries(const TermSum &polynomial) {
  for (const Term &term : polynomial.terms())
    requireExpandable(term, VariableKind::Spin);
  return substitute(polynomial, [](uint32_t factor, unsigned /*power*/) -> Replacement {
    Polling::poll();
    if (kindOf(factor) != VariableKind::Spin)
      return factor;
    TermSum spin({{}, 1});
    spin.add({{binary(variableOf(factor))}, -2});
    return spin;
  });
}

TermSum toSpins(const Hamiltonian &hamiltonian) {
  TermSum sum({{}, hamiltonian.constant});
  for (size_t index = 0; index < hamiltonian.coefficients.size(); ++index) {
    Polling::poll();
    Term term{(*hamiltonian.strings)[index], hamiltonian.coefficients[index]};
    for (uint32_t &factor : term.factors)
      factor = variableFactor(VariableKind::Spin, qubitOf(factor));
    sum.add(std::move(term));
  }
  return sum;
}

std::vector<Helper> makeQuadratic(TermSum &polynomial, uint32_t firstHelper) {
  if (polynomial.degree() <= 2)
    return {};
  std::vector<Term> terms = toBinaries(polynomial).terms();
  PairIndex index;
  for (uint32_t term = 0; term < terms.size(); ++term)
    if (const Factors &factors = terms[term].factors; factors.size() > 2)
      for (size_t second = 1; second < factors.size(); ++second)
        for (size_t first = 0; first < second; ++first)
          index.add({factors[first], factors[second]}, term);

  polynomial = {};
  std::vector<Helper> helpers;
  while (const auto shared = index.takeMostShared(terms)) {
    const auto [first, second] = shared->first;
    const uint32_t helper = binary(firstHelper + helpers.size());
    double positive = 0;
    double negative = 0;
    for (const uint32_t term : shared->second) {
      Factors &factors = terms[term].factors;
      for (const uint32_t factor : {first, second})
        factors.erase(std::ranges::find(factors, factor));
      for (size_t other = 0; factors.size() > 1 && other < factors.size(); ++other)
        index.add({factors[other], helper}, term);
      factors.push_back(helper);
      (terms[term].coefficient > 0 ? positive : negative) += std::abs(terms[term].coefficient);
    }
    const double weight = 1.25 * std::max(positive, negative);
    polynomial.add({{first, second}, weight});
    polynomial.add({{first, helper}, -2 * weight});
    polynomial.add({{second, helper}, -2 * weight});
    polynomial.add({{helper}, 3 * weight});
    helpers.push_back({variableOf(helper), variableOf(first), variableOf(second), weight});
  }
  for (Term &term : terms) {
    Polling::poll();
    polynomial.add(std::move(term));
  }
  return helpers;
}

} // namespace qopt

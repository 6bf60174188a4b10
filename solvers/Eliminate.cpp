#include "solvers/Exact.h"

#include <algorithm>

namespace qopt {
namespace {

/// Spins are named by their turn. A table has one value per assignment of its scope, in which bit
/// i of the index belongs to `scope[i]`.
struct Table {
  Factors scope;
  std::vector<double> values;
};

/// All that involves one spin and no earlier one.
struct Bucket {
  std::vector<Term> terms;
  std::vector<Table> tables;
  Factors neighbours;
  std::vector<bool> choices; ///< Its best bit, for each assignment of the neighbours.
};

size_t maskOf(const Factors &part, const Factors &scope) {
  size_t mask = 0;
  for (const uint32_t spin : part)
    mask |= size_t{1} << (std::ranges::lower_bound(scope, spin) - scope.begin());
  return mask;
}

/// It is left unfinished once the search is due.
Table sumOf(const Bucket &bucket, uint32_t turn, const SearchContext &context) {
  Table sum{{turn}};
  for (const Term &term : bucket.terms)
    sum.scope.insert(sum.scope.end(), term.factors.begin(), term.factors.end());
  for (const Table &table : bucket.tables)
    sum.scope.insert(sum.scope.end(), table.scope.begin(), table.scope.end());
  std::ranges::sort(sum.scope);
  sum.scope.erase(std::unique(sum.scope.begin(), sum.scope.end()), sum.scope.end());

  std::vector<double> &values = sum.values;
  values.resize(size_t{1} << sum.scope.size());
  for (const Term &term : bucket.terms)
    values[maskOf(term.factors, sum.scope)] += term.coefficient;
  for (size_t stride = 1; stride < values.size() && !bucket.terms.empty() && !context.isDue();
       stride *= 2)
    for (size_t first = 0; first < values.size(); first += 2 * stride)
      for (size_t index = first; index < first + stride; ++index)
        std::tie(values[index], values[index + stride]) = std::pair(
            values[index] + values[index + stride], values[index] - values[index + stride]);

  for (const Table &table : bucket.tables) {
    if (context.isDue())
      break;
    // Counting up sets one bit and clears those below it, which moves the table's own index so.
    const size_t mask = maskOf(table.scope, sum.scope);
    std::array<size_t, 64> steps{};
    for (size_t bit = 0; bit < sum.scope.size(); ++bit) {
      const size_t below = (size_t{1} << std::popcount(mask & ((size_t{1} << bit) - 1))) - 1;
      steps[bit] = (mask >> bit & 1) != 0 ? 1 : -below;
    }
    for (size_t index = 0, own = 0; index < values.size(); own += steps[std::countr_zero(++index)])
      values[index] += table.values[own];
  }
  return sum;
}

} // namespace

std::vector<bool> eliminate(const SpinCost &cost, const EliminationOrder &order,
                            SearchContext &context) {
  std::vector<uint32_t> turns(cost.size);
  for (uint32_t turn = 0; turn < cost.size; ++turn)
    turns[order.spins[turn]] = turn;
  std::vector<Bucket> buckets(cost.size);
  for (Term term : cost.terms) {
    for (uint32_t &spin : term.factors)
      spin = turns[spin];
    buckets[std::ranges::min(term.factors)].terms.push_back(std::move(term));
  }

  uint32_t done = 0;
  for (; done < cost.size && !context.isDue(); ++done) {
    Bucket &bucket = buckets[done];
    const Table sum = sumOf(bucket, done, context);
    if (context.isDue())
      break;
    bucket = {.neighbours = Factors(sum.scope.begin() + 1, sum.scope.end())};
    Table least{bucket.neighbours, std::vector<double>(sum.values.size() / 2)};
    bucket.choices.resize(least.values.size());
    for (size_t index = 0; index < least.values.size(); ++index) {
      bucket.choices[index] = sum.values[2 * index + 1] < sum.values[2 * index];
      least.values[index] = std::min(sum.values[2 * index], sum.values[2 * index + 1]);
    }
    if (!least.scope.empty())
      buckets[least.scope[0]].tables.push_back(std::move(least));
  }

  std::vector<bool> bits(cost.size);
  while (done-- > 0) {
    size_t index = 0;
    for (size_t bit = 0; const uint32_t turn : buckets[done].neighbours)
      index |= size_t{bits[order.spins[turn]]} << bit++;
    bits[order.spins[done]] = buckets[done].choices[index];
  }
  return bits;
}

} // namespace qopt

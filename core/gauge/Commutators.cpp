#include "core/Diagnostic.h"
#include "core/Polling.h"
#include "core/Random.h"
#include "core/gauge/GaugePotential.h"

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <cmath>
#include <unordered_map>

// O_k is i^k times a real sum R_k, and only those are stored. O_1 is [A, B] at any progress.

namespace qopt {
namespace {

/// Numbers strings as they first appear.
class StringTable {
public:
  uint32_t numberOf(const PauliString &string) {
    const auto [entry, isNew] = numbers.try_emplace(string, strings.size());
    if (isNew)
      strings.push_back(string);
    return entry->second;
  }

  std::vector<PauliString> strings;

private:
  struct Hash {
    size_t operator()(const PauliString &string) const {
      return boost::hash_range(string.begin(), string.end());
    }
  };
  std::unordered_map<PauliString, uint32_t, Hash> numbers;
};

/// -i [L, R], as a bilinear map of their coefficients.
class Commutator {
public:
  /// The pairs that differ on some qubit: no more than these anticommute.
  static uint64_t mostProducts(std::span<const PauliString> left,
                               std::span<const PauliString> right) {
    uint64_t count = 0;
    forEachClash(left, right,
                 [&](uint32_t, std::span<const uint32_t> users) { count += users.size(); });
    return count;
  }

  Commutator(std::span<const PauliString> left, std::span<const PauliString> right) {
    StringTable table;
    std::vector<uint32_t> lastMet(left.size(), UINT32_MAX);
    forEachClash(left, right, [&](uint32_t second, std::span<const uint32_t> users) {
      Polling::poll();
      for (const uint32_t first : users) {
        if (std::exchange(lastMet[first], second) == second)
          continue;
        if (const auto [string, quarterTurns] = multiply(left[first], right[second]);
            quarterTurns % 2 == 1)
          products.push_back(
              {first, second, table.numberOf(string), quarterTurns % 4 == 1 ? 2.F : -2.F});
      }
    });
    strings = std::move(table.strings);
  }

  std::vector<double> of(std::span<const double> left, std::span<const double> right) const {
    std::vector<double> sums(strings.size());
    for (const auto &[first, second, result, factor] : products)
      sums[result] += factor * left[first] * right[second];
    return sums;
  }

  /// Drops the strings that cancel at these generic coefficients, and so at any. Returns the
  /// coefficients of the others.
  std::vector<double> simplify(std::span<const double> left, std::span<const double> right) {
    const std::vector<double> sums = of(left, right);
    std::vector<double> sizes(sums.size());
    for (const Product &product : products)
      sizes[product.result] += std::abs(left[product.first] * right[product.second]);
    std::vector<uint32_t> renumbered(sums.size(), UINT32_MAX);
    std::vector<PauliString> kept;
    for (size_t index = 0; index < sums.size(); ++index) {
      if (std::abs(sums[index]) <= 1e-13 * sizes[index])
        continue;
      renumbered[index] = kept.size();
      kept.push_back(std::move(strings[index]));
    }
    strings = std::move(kept);
    for (Product &product : products)
      product.result = renumbered[product.result];
    std::erase_if(products, [](const Product &product) { return product.result == UINT32_MAX; });
    return of(left, right);
  }

  std::vector<PauliString> strings;

private:
  struct Product {
    uint32_t first;
    uint32_t second;
    uint32_t result;
    float factor;
  };

  /// Visits each right string with the left ones that have another letter on one of its qubits.
  template <typename Visit>
  static void forEachClash(std::span<const PauliString> left, std::span<const PauliString> right,
                           Visit visit) {
    std::unordered_map<uint32_t, std::vector<uint32_t>> users;
    for (uint32_t index = 0; index < left.size(); ++index)
      for (const uint32_t factor : left[index])
        users[factor].push_back(index);
    for (uint32_t index = 0; index < right.size(); ++index)
      for (const uint32_t factor : right[index])
        for (uint32_t flip = 1; flip < 4; ++flip)
          if (const auto found = users.find(factor ^ flip); found != users.end())
            visit(index, found->second);
  }

  std::vector<Product> products;
};

/// Solves sum_k norms[j + k + 1] alpha_k = -norms[j], where norms[0] is that of O_1. The matrix
/// holds the inner products of O_2, O_4 and so on. Once one of those adds nothing new, no later one
/// does, and any solution gives the same potential.
std::vector<double> alphasFor(std::span<const long double> norms) {
  const size_t order = norms.size() / 2;
  std::vector<std::vector<long double>> rows(order);
  size_t rank = 0;
  for (; rank < order; ++rank) {
    std::vector<long double> &row = rows[rank];
    row.assign(&norms[rank + 1], &norms[rank + 1] + order);
    row.push_back(-norms[rank]);
    for (size_t earlier = 0; earlier < rank; ++earlier) {
      const long double factor = row[earlier] / rows[earlier][earlier];
      for (size_t column = 0; column <= order; ++column)
        row[column] -= factor * rows[earlier][column];
    }
    if (row[rank] <= 1e-12 * norms[2 * rank + 1])
      break;
  }
  std::vector<double> alphas(order);
  for (size_t index = rank; index-- > 0;) {
    long double rest = rows[index][order];
    for (size_t later = index + 1; later < rank; ++later)
      rest -= rows[index][later] * alphas[later];
    alphas[index] = static_cast<double>(rest / rows[index][index]);
  }
  return alphas;
}

class Commutators final : public GaugePotential {
public:
  Commutators(const PauliList &from, const PauliList &to, uint32_t order) : fromSize(from.size()) {
    std::vector<PauliString> both(from.strings().begin(), from.strings().end());
    both.insert(both.end(), to.strings().begin(), to.strings().end());
    RandomStream random(0, 0);
    std::vector<double> generic(both.size());
    std::ranges::generate(generic, [&] { return 0.5 + random.uniform(); });
    const std::vector<double> blend = blended(generic, 0.4);

    StringTable table;
    std::vector<double> values(generic.begin() + std::ssize(from), generic.end());
    uint64_t products = 0;
    for (uint32_t depth = 0; depth < 2 * order; ++depth) {
      const std::span<const PauliString> left = depth == 0 ? from.strings() : both;
      const std::span<const PauliString> right = depth == 0 ? to.strings() : levels.back().strings;
      if ((products += Commutator::mostProducts(left, right)) > productLimit)
        throw Error("the counterdiabatic terms of order " + std::to_string(order) +
                        " take more than the limit of " + countOf(productLimit, "product") +
                        " of two strings",
                    depth >= 2 ? "use order = " + std::to_string(depth / 2) + ", or fewer terms"
                               : "use order = 1 and a driver of X and Z on single qubits");
      Commutator next(left, right);
      values = next.simplify(depth == 0 ? generic : blend, values);
      if (depth % 2 == 0)
        for (const PauliString &string : next.strings)
          places.push_back(table.numberOf(string));
      levels.push_back(std::move(next));
    }
    strings = std::make_shared<PauliList>(std::move(table.strings));
  }

  Values at(std::span<const double> from, std::span<const double> to, double progress) override {
    // The coefficients do not change when A and B are scaled together, so nothing overflows.
    std::vector<double> both(from.begin(), from.end());
    both.insert(both.end(), to.begin(), to.end());
    double unit = 0;
    for (const double coefficient : both)
      unit = std::max(unit, std::abs(coefficient));
    unit = unit > 0 ? unit : 1;
    for (double &coefficient : both)
      coefficient /= unit;
    const std::vector<double> blend = blended(both, progress);

    std::vector<std::vector<double>> sums;
    std::vector<long double> norms;
    for (const Commutator &level : levels) {
      sums.push_back(sums.empty() ? level.of(both, std::span(both).subspan(fromSize))
                                  : level.of(blend, sums.back()));
      long double &norm = norms.emplace_back();
      for (const long double coefficient : sums.back())
        norm += coefficient * coefficient;
    }
    Values values{std::vector<double>(strings->size()), alphasFor(norms)};
    for (size_t index = 0, next = 0; double &alpha : values.alphas) {
      for (const double coefficient : sums[2 * index])
        values.coefficients[places[next++]] += (index % 2 == 0 ? -alpha : alpha) * coefficient;
      alpha /= std::pow(unit, 2 * ++index);
    }
    return values;
  }

private:
  std::vector<double> blended(std::vector<double> both, double progress) const {
    for (size_t term = 0; term < both.size(); ++term)
      both[term] *= term < fromSize ? 1 - progress : progress;
    return both;
  }

  size_t fromSize;
  std::vector<Commutator> levels; ///< R_1, R_2 and so on.
  std::vector<uint32_t> places;   ///< Among `strings`, of those of R_1, then R_3 and so on.
};

} // namespace

std::shared_ptr<GaugePotential> commutatorPotential(const PauliList &from, const PauliList &to,
                                                    uint32_t order) {
  return std::make_shared<Commutators>(from, to, order);
}

} // namespace qopt

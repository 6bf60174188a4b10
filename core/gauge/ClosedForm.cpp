#include "core/Diagnostic.h"
#include "core/gauge/GaugePotential.h"

#include <algorithm>
#include <array>
#include <cmath>

// For A = sum_i (x_i X_i + z_i Z_i), let F_i be the field that B puts on spin i, and p the
// progress. The potential is 2 alpha sum_i x_i Y_i F_i, with alpha = -W / 4Q and
//
//   W = sum_i x_i^2 <F_i^2>
//   Q = (1 - p)^2 R + sum_i x_i^2 <F_i^2 ((1 - p) z_i + p F_i)^2>
//   R = sum_S c_S^2 (3 (sum_(i in S) x_i^2)^2 - 2 sum_(i in S) x_i^4)
//
// where <> is the mean over all spin values, and c_S is B's coefficient of the spins in S.

namespace qopt {
namespace {

/// <F^2>, <F^3> and <F^4>.
using Moments = std::array<double, 3>;

Moments momentsOf(const TermSum &field) {
  const std::vector<Term> &terms = field.terms();
  const TermSum square = multiplyPaulis(field, field);
  Moments moments{square.constant()};
  for (auto own = terms.begin(); const Term &term : square.terms()) {
    while (own != terms.end() && precedes(own->factors, term.factors))
      ++own;
    if (own != terms.end() && own->factors == term.factors)
      moments[1] += own->coefficient * term.coefficient;
    moments[2] += term.coefficient * term.coefficient;
  }
  return moments;
}

class ClosedForm final : public GaugePotential {
public:
  ClosedForm(const PauliList &from, const PauliList &to)
      : driver(from), cost(to), termsOn(std::max(from.width(), to.width())) {
    std::vector<bool> isDriven(termsOn.size());
    for (const PauliString &string : from.strings())
      if (letterOf(string[0]) == Pauli::X)
        isDriven[qubitOf(string[0])] = true;
    std::vector<PauliString> derived;
    for (uint32_t term = 0; term < to.size(); ++term) {
      for (size_t place = 0; place < to[term].size(); ++place) {
        const uint32_t qubit = qubitOf(to[term][place]);
        if (!isDriven[qubit])
          continue;
        derived.emplace_back(to[term])[place] = pauliFactor(Pauli::Y, qubit);
        sources.emplace_back(term, qubit);
        termsOn[qubit].push_back(term);
      }
    }
    strings = std::make_shared<PauliList>(std::move(derived));
    uint64_t products = 0;
    for (const std::vector<uint32_t> &terms : termsOn)
      products += terms.size() * terms.size();
    if (products > productLimit)
      throw Error("the counterdiabatic terms take " + countOf(products, "product") +
                      " of two strings even at order 1, and the limit is " +
                      std::to_string(productLimit),
                  "decompose the problem, or use one with fewer terms per qubit");
  }

  Values at(std::span<const double> from, std::span<const double> to, double progress) override {
    if (!std::ranges::equal(to, knownCost) || moments.empty())
      learn(to);
    std::vector<long double> x(termsOn.size());
    std::vector<long double> z(x.size());
    for (size_t term = 0; term < from.size(); ++term)
      (letterOf(driver[term][0]) == Pauli::X ? x : z)[qubitOf(driver[term][0])] +=
          static_cast<long double>(from[term]) / unit;

    const double rest = 1 - progress;
    long double w = 0;
    long double q = 0;
    for (size_t qubit = 0; qubit < x.size(); ++qubit) {
      const auto [second, third, fourth] = moments[qubit];
      const long double bias = rest * z[qubit];
      w += x[qubit] * x[qubit] * second;
      q += x[qubit] * x[qubit] *
           (bias * bias * second + 2 * bias * progress * third + progress * progress * fourth);
    }
    for (size_t term = 0; term < to.size(); ++term) {
      long double squares = 0;
      long double fourths = 0;
      for (const uint32_t factor : cost[term]) {
        const long double square = x[qubitOf(factor)] * x[qubitOf(factor)];
        squares += square;
        fourths += square * square;
      }
      q += std::pow(rest * to[term] / unit, 2) * (3 * squares * squares - 2 * fourths);
    }
    const long double alpha = q > 0 ? -w / (4 * q) : 0;
    Values values{.alphas = {static_cast<double>(alpha / unit / unit)}};
    for (const auto &[term, qubit] : sources)
      values.coefficients.push_back(static_cast<double>(2 * alpha * x[qubit] * (to[term] / unit)));
    return values;
  }

private:
  /// All that is slow depends on B alone.
  void learn(std::span<const double> to) {
    knownCost.assign(to.begin(), to.end());
    // The coefficients do not change when A and B are scaled together, so nothing overflows.
    unit = 0;
    for (const double coefficient : to)
      unit = std::max(unit, std::abs(coefficient));
    unit = unit > 0 ? unit : 1;
    moments.clear();
    for (uint32_t qubit = 0; qubit < termsOn.size(); ++qubit) {
      TermSum field;
      for (const uint32_t term : termsOn[qubit]) {
        PauliString others = cost[term];
        others.erase(std::find(others.begin(), others.end(), pauliFactor(Pauli::Z, qubit)));
        field.add({std::move(others), to[term] / unit});
      }
      moments.push_back(momentsOf(field));
    }
  }

  const PauliList driver;
  const PauliList cost;
  std::vector<std::vector<uint32_t>> termsOn;
  std::vector<std::pair<uint32_t, uint32_t>> sources; ///< Each string's term of B, and its Y.
  std::vector<double> knownCost;
  double unit = 1;
  std::vector<Moments> moments;
};

} // namespace

std::shared_ptr<GaugePotential> closedFormPotential(const PauliList &from, const PauliList &to) {
  const bool isPlain = std::ranges::all_of(from.strings(), [](const PauliString &string) {
    return string.size() == 1 && letterOf(string[0]) != Pauli::Y;
  });
  const bool areDistinct =
      std::ranges::adjacent_find(to.strings(), std::not_fn(precedes)) == to.strings().end();
  return isPlain && areDistinct && to.isDiagonal() ? std::make_shared<ClosedForm>(from, to)
                                                   : nullptr;
}

} // namespace qopt

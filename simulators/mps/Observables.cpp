#include "simulators/mps/Observables.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

namespace qopt::mps {
namespace {

/// Y is i times a real matrix. `phaseOf` has the factors of i.
Local realMatrixOf(Pauli letter) {
  return letter == Pauli::Y ? Local{0, -1, 1, 0} : matrixOf(letter);
}

Complex phaseOf(const PauliString &string) {
  Complex phase = 1;
  for (const uint32_t factor : string)
    phase *= letterOf(factor) == Pauli::Y ? Complex(0, 1) : 1;
  return phase;
}

/// A sum of strings as a matrix product operator. A bond has a channel for the strings that are
/// complete, and one for each distinct beginning of the others.
class Mpo {
public:
  struct Link {
    size_t from = 0;
    size_t to = 0;
    std::optional<Pauli> letter;
    Complex weight = 1;
  };
  struct Site {
    std::vector<Link> links;
    size_t channels = 1; ///< Of the bond to its right.
  };

  static constexpr size_t complete = 0;
  static constexpr size_t unbegun = 1;

  void add(PauliString string, double coefficient) {
    const Complex weight = coefficient * phaseOf(string);
    const uint32_t first = qubitOf(string.front());
    waiting.emplace(first, Term{std::move(string), weight});
  }

  /// Goes one site further. Left of the first site are the channels `complete` and `unbegun`.
  Site next() {
    Site result{{{complete, complete}}};
    for (; !waiting.empty() && waiting.begin()->first == site; waiting.erase(waiting.begin()))
      open.push_back(std::move(waiting.begin()->second));
    if (!waiting.empty())
      result.links.push_back({unbegun, result.channels++});
    std::map<std::pair<size_t, std::optional<Pauli>>, size_t> channels;
    for (Term &term : open) {
      std::optional<Pauli> letter;
      if (qubitOf(term.string[term.done]) == site)
        letter = letterOf(term.string[term.done++]);
      if (term.done == term.string.size()) {
        result.links.push_back({term.channel, complete, letter, term.weight});
        continue;
      }
      const auto [entry, isNew] = channels.try_emplace({term.channel, letter}, result.channels);
      if (isNew)
        result.links.push_back({term.channel, result.channels++, letter});
      term.channel = entry->second;
    }
    std::erase_if(open, [](const Term &term) { return term.done == term.string.size(); });
    ++site;
    return result;
  }

private:
  struct Term {
    PauliString string;
    Complex weight;
    size_t done = 0;
    size_t channel = unbegun;
  };

  std::multimap<uint32_t, Term> waiting; ///< By their first site.
  std::vector<Term> open;
  uint32_t site = 0;
};

/// Makes the columns of `block` orthonormal, as the next tensor, and returns what is left of it.
template <typename Number>
Matrix<Number> splitOff(Matrix<Number> block, Tensors<Number> &tensors, Truncation &truncation) {
  const size_t left = block.rows;
  block.reshape(2 * left);
  truncation.spend<Number>(block.rows * block.columns, std::min(block.rows, block.columns));
  auto [basis, rest] = block.factorised();
  tensors.push_back(std::move(basis.reshape(left)));
  return std::move(rest);
}

/// The two below give tensors with orthonormal columns, and the number that multiplies them.
template <typename Number>
std::pair<Tensors<Number>, Number> applySum(Mpo mpo, double constant, const Tensors<Number> &state,
                                            Truncation &truncation) {
  Tensors<Number> tensors;
  // It has a block of columns for each channel.
  Matrix<Number> rest(1, 2);
  rest.values = {constant, 1};
  for (const Matrix<Number> &tensor : state) {
    const Mpo::Site site = mpo.next();
    truncation.spend<Number>(rest.rows * tensor.columns, site.links.size() + rest.columns);
    std::vector<Matrix<Number>> products;
    Matrix<Number> channel(rest.rows, tensor.rows);
    for (size_t first = 0; first < rest.values.size(); first += channel.values.size()) {
      std::copy_n(&rest.values[first], channel.values.size(), channel.values.begin());
      products.push_back(channel * tensor);
    }
    Matrix<Number> block(rest.rows, site.channels * tensor.columns);
    for (const auto &[from, to, letter, weight] : site.links) {
      Polling::poll();
      std::vector<Number> values = products[from].values;
      if (letter)
        applyLocal(realMatrixOf(*letter), values, rest.rows);
      for (size_t index = 0; index < values.size(); ++index)
        block.values[to * values.size() + index] += narrowed<Number>(weight) * values[index];
    }
    rest = splitOff(std::move(block), tensors, truncation);
  }
  return {std::move(tensors), rest.values.front()};
}

template <typename Number>
std::pair<Tensors<Number>, Number>
applyDiagonal(const std::function<double(uint64_t)> &weightOf, const Tensors<Number> &state,
              std::span<const uint32_t> sites, Truncation &truncation) {
  Matrix<Number> rest = Matrix<Number>::identity(1);
  for (const Matrix<Number> &tensor : state) {
    rest = rest * tensor;
    rest.reshape(2 * rest.rows);
  }
  for (uint64_t index = 0; index < rest.values.size(); ++index) {
    Polling::poll();
    uint64_t basis = 0;
    for (size_t qubit = 0; qubit < sites.size(); ++qubit)
      basis |= (index >> sites[qubit] & 1) << qubit;
    rest.values[index] *= weightOf(basis);
  }
  rest.reshape(1);
  Tensors<Number> tensors;
  while (tensors.size() < state.size())
    rest = splitOff(std::move(rest), tensors, truncation);
  return {std::move(tensors), rest.values.front()};
}

double weightOf(const Observable &observable, uint64_t basis) {
  if (const auto *listed = std::get_if<BasisWeights>(&observable))
    return listed->weights[basis];
  const auto &[cost, energies, weights] = std::get<LevelWeights>(observable);
  const double energy = cost->energy({&basis, 1});
  // The nearest level, as sums round differently.
  size_t level = std::ranges::lower_bound(energies, energy) - energies.begin();
  if (level == energies.size() ||
      (level > 0 && energy - energies[level - 1] < energies[level] - energy))
    --level;
  return weights[level];
}

} // namespace

PauliString onSites(PauliString string, std::span<const uint32_t> sites) {
  for (uint32_t &factor : string)
    factor = pauliFactor(letterOf(factor), sites[qubitOf(factor)]);
  std::sort(string.begin(), string.end());
  return string;
}

bool isReal(const Observable &observable) {
  const auto *sum = std::get_if<HamiltonianPtr>(&observable);
  return !sum || std::ranges::all_of((*sum)->strings->strings(), [](const PauliString &string) {
    return phaseOf(string).imag() == 0;
  });
}

template <typename Number>
std::pair<Tensors<Number>, double>
applyCentred(const Observable &observable, double expectation, const Tensors<Number> &state,
             std::span<const uint32_t> sites, Truncation &truncation) {
  // A norm within some tens of roundings of zero has no direction worth keeping.
  constexpr double roundingNoise = 1e-14;
  std::pair<Tensors<Number>, Number> product;
  double unit = 1;
  if (const auto *pointer = std::get_if<HamiltonianPtr>(&observable)) {
    const Hamiltonian &sum = **pointer;
    unit = 0;
    for (const double coefficient : sum.coefficients)
      unit = std::max(unit, std::abs(coefficient));
    if (unit == 0)
      return {};
    Mpo mpo;
    for (size_t term = 0; term < sum.coefficients.size(); ++term)
      if (sum.coefficients[term] != 0)
        mpo.add(onSites((*sum.strings)[term], sites), sum.coefficients[term] / unit);
    product = applySum(std::move(mpo), -expectation / unit, state, truncation);
  } else {
    product = applyDiagonal<Number>(
        [&](uint64_t basis) { return weightOf(observable, basis) - expectation; }, state, sites,
        truncation);
  }
  auto &[tensors, factor] = product;
  const double norm = std::abs(factor);
  if (norm < roundingNoise)
    return {};
  for (Number &value : tensors.back().values)
    value *= factor / norm;
  compress(tensors, truncation);
  return {std::move(tensors), unit * norm};
}

template <typename Number>
std::vector<Complex> matrixElements(const Tensors<Number> &bra,
                                    std::span<const PauliString> strings,
                                    const Tensors<Number> &ket, Truncation &truncation) {
  std::vector<size_t> order(strings.size());
  std::iota(order.begin(), order.end(), size_t{0});
  std::ranges::sort(order, [&](size_t a, size_t b) { return strings[a] < strings[b]; });
  const auto spendAt = [&](size_t site) {
    truncation.spend<Number>(bra[site].rows * ket[site].columns, bra[site].columns / 4);
  };
  // The overlap of all that is right of each site, with the ket in its rows.
  std::vector<Matrix<Number>> rights(ket.size(), Matrix<Number>::identity(1));
  for (size_t site = ket.size() - 1; site > qubitOf(strings[order.front()].front()); --site) {
    spendAt(site);
    Matrix<Number> tensor = ket[site];
    rights[site - 1] = (tensor.reshape(2 * tensor.rows) * rights[site])
                           .reshape(ket[site].rows)
                           .timesAdjoint(bra[site]);
  }
  // Those left of each site under the last string's letters, with the bra in their rows.
  std::vector<Matrix<Number>> lefts{Matrix<Number>::identity(1)};
  PauliString previous;
  std::vector<Complex> elements(strings.size());
  for (const size_t term : order) {
    const PauliString &string = strings[term];
    lefts.resize(std::min(sharedSites(string, previous) + 1, lefts.size()));
    for (const uint32_t factor : string) {
      const Local matrix = realMatrixOf(letterOf(factor));
      for (size_t site = lefts.size() - 1; site <= qubitOf(factor); ++site) {
        spendAt(site);
        lefts.push_back(carried(lefts.back(), bra[site], ket[site],
                                site == qubitOf(factor) ? &matrix : nullptr));
      }
    }
    const Matrix<Number> &left = lefts.back();
    const Matrix<Number> &right = rights[qubitOf(string.back())];
    Number trace = 0;
    for (size_t column = 0; column < left.columns; ++column)
      for (size_t row = 0; row < left.rows; ++row)
        trace += left(row, column) * right(column, row);
    elements[term] = phaseOf(string) * trace;
    previous = string;
  }
  return elements;
}

template std::pair<Tensors<double>, double> applyCentred(const Observable &, double,
                                                         const Tensors<double> &,
                                                         std::span<const uint32_t>, Truncation &);
template std::pair<Tensors<Complex>, double> applyCentred(const Observable &, double,
                                                          const Tensors<Complex> &,
                                                          std::span<const uint32_t>, Truncation &);
template std::vector<Complex> matrixElements(const Tensors<double> &, std::span<const PauliString>,
                                             const Tensors<double> &, Truncation &);
template std::vector<Complex> matrixElements(const Tensors<Complex> &, std::span<const PauliString>,
                                             const Tensors<Complex> &, Truncation &);

} // namespace qopt::mps

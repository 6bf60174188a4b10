#include "core/Decomposition.h"

#include "core/Diagnostic.h"
#include "core/Polling.h"
#include "core/Symmetry.h"
#include "core/Vectorised.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <unordered_map>

namespace qopt {
namespace {

QOPT_VECTORISED double dot(const double *first, const double *second, size_t count) {
#pragma clang fp reassociate(on)
  double sum = 0;
  for (size_t index = 0; index < count; ++index)
    sum += first[index] * second[index];
  return sum;
}

double valueOf(const Term &product, std::span<const double> environment) {
  double value = product.coefficient;
  for (const uint32_t slot : product.factors)
    value *= environment[slot];
  return value;
}

} // namespace

struct Decomposition::Builder {
  struct Row {
    double inner = 0;
    bool isInner = false;
    std::optional<MeanFieldTerm> meanField;
  };
  using Rows = std::map<PauliString, Row, decltype(&precedes)>;

  explicit Builder(Decomposition &result) : result(result), places(result.whole->size) {}

  void addBlock(std::vector<uint32_t> qubits) {
    for (uint32_t place = 0; const uint32_t qubit : qubits) {
      if (qubit >= places.size())
        throw Error("a block has qubit " + std::to_string(qubit) + ", but the Hamiltonian has " +
                    countOf(places.size(), "qubit"));
      if (std::exchange(result.homes[qubit], rows.size()) != UINT32_MAX)
        throw Error("qubit " + std::to_string(qubit) + " is listed twice",
                    "a strategy must place each qubit once");
      places[qubit] = place++;
    }
    rows.emplace_back(&precedes);
    result.blocks.push_back({std::move(qubits)});
  }

  void addTerm(const PauliString &string, double coefficient) {
    boost::container::small_vector<std::pair<uint32_t, PauliString>, 2> pieces;
    for (const uint32_t factor : string) {
      const uint32_t home = result.homes[qubitOf(factor)];
      auto piece = std::ranges::find(pieces, home, [](const auto &each) { return each.first; });
      PauliString &own =
          (piece == pieces.end() ? pieces.emplace_back(home, PauliString()) : *piece).second;
      const uint32_t local = pauliFactor(Pauli::Z, places[qubitOf(factor)]);
      own.insert(std::ranges::upper_bound(own, local), local);
    }
    if (pieces.size() == 1) {
      Row &row = rows[pieces[0].first][pieces[0].second];
      row.inner = coefficient;
      row.isInner = true;
      return;
    }
    boost::container::small_vector<MeanFieldTerm *, 4> meanFieldTerms;
    for (const auto &[home, piece] : pieces) {
      std::optional<MeanFieldTerm> &meanField = rows[home][piece].meanField;
      if (!meanField)
        meanField = {piece.size() == 1 ? result.blocks[home].qubits[qubitOf(piece[0])]
                                       : static_cast<uint32_t>(result.slotCount++)};
      meanFieldTerms.push_back(&*meanField);
    }
    for (MeanFieldTerm *meanField : meanFieldTerms) {
      Term others{{}, coefficient};
      for (const MeanFieldTerm *other : meanFieldTerms)
        if (other != meanField)
          others.factors.push_back(other->slot);
      if (meanFieldTerms.size() == 2)
        meanField->sparse.emplace_back(others.factors[0], coefficient);
      else
        meanField->products.push_back(std::move(others));
    }
  }

  void finish(Block &block, Rows own) {
    const auto size = static_cast<uint32_t>(block.qubits.size());
    TermSum all;
    TermSum inner;
    TermSum observed;
    for (uint32_t place = 0; place < size; ++place)
      observed.add({{pauliFactor(Pauli::Z, place)}, 1});
    block.slots = block.qubits;
    EffectiveHamiltonian &effective = result.effectiveHamiltonians.emplace_back();
    for (uint32_t index = 0; auto &[string, row] : own) {
      all.add({string, row.inner});
      if (row.isInner)
        inner.add({string, row.inner});
      if (row.meanField) {
        if (string.size() > 1) {
          observed.add({string, 1});
          block.slots.push_back(row.meanField->slot);
        }
        effective.meanFieldTerms.emplace_back(index, packed(std::move(*row.meanField)));
      }
      ++index;
    }
    effective.still = shared({all, size});
    block.inner = std::make_shared<Hamiltonian>(shared({inner, size}));
    block.observed = std::make_shared<Hamiltonian>(shared({observed, size}));
  }

  MeanFieldTerm packed(MeanFieldTerm meanField) const {
    if (4 * meanField.sparse.size() < result.slotCount)
      return meanField;
    meanField.dense.resize(result.slotCount);
    for (const auto &[slot, weight] : std::exchange(meanField.sparse, {}))
      meanField.dense[slot] += weight;
    return meanField;
  }

  /// Equal structures become one object, which is quick to compare.
  Hamiltonian shared(Hamiltonian hamiltonian) {
    const auto &known =
        structures.emplace(hamiltonian.strings->hash(), hamiltonian.strings).first->second;
    if (*known == *hamiltonian.strings)
      hamiltonian.strings = known;
    return hamiltonian;
  }

  Decomposition &result;
  std::vector<uint32_t> places;
  std::vector<Rows> rows;
  std::unordered_map<size_t, std::shared_ptr<const PauliList>> structures;
};

Decomposition::Decomposition(HamiltonianPtr given, std::vector<std::vector<uint32_t>> qubits)
    : whole(std::move(given)), slotCount(whole->size), homes(whole->size, UINT32_MAX) {
  whole->requireDiagonal("'decompose'");
  Builder builder(*this);
  for (std::vector<uint32_t> &block : qubits)
    builder.addBlock(std::move(block));
  if (const auto missed = std::ranges::find(homes, UINT32_MAX); missed != homes.end())
    throw Error("qubit " + std::to_string(missed - homes.begin()) + " is in no block",
                "a strategy must place each qubit once");
  for (size_t term = 0; term < whole->coefficients.size(); ++term) {
    Polling::pollAt(term);
    builder.addTerm((*whole->strings)[term], whole->coefficients[term]);
  }
  for (size_t block = 0; block < blocks.size(); ++block) {
    Polling::poll();
    builder.finish(blocks[block], std::move(builder.rows[block]));
  }
}

double Decomposition::MeanFieldTerm::linearIn(std::span<const double> environment) const {
  double sum = dense.empty() ? 0 : dot(dense.data(), environment.data(), dense.size());
  for (const auto &[other, weight] : sparse)
    sum += weight * environment[other];
  return sum;
}

std::vector<double> Decomposition::completed(std::span<const double> spins) const {
  if (spins.size() != whole->size)
    throw Error("there are " + countOf(spins.size(), "spin") + " for " +
                    countOf(whole->size, "qubit"),
                "give one value for each qubit of the whole Hamiltonian");
  std::vector<double> environment(slotCount, 1);
  for (const Block &block : blocks)
    for (size_t piece = 0; piece < block.slots.size(); ++piece)
      for (const uint32_t factor : (*block.observed->strings)[piece])
        environment[block.slots[piece]] *= spins[block.qubits[qubitOf(factor)]];
  return environment;
}

Hamiltonian Decomposition::given(size_t block, std::span<const double> environment) const {
  if (environment.size() != slotCount)
    return given(block, completed(environment));
  Hamiltonian felt = effectiveHamiltonians[block].still;
  for (const auto &[index, meanField] : effectiveHamiltonians[block].meanFieldTerms) {
    double &coefficient = felt.coefficients[index];
    coefficient += meanField.linearIn(environment);
    for (const Term &product : meanField.products)
      coefficient += valueOf(product, environment);
    if (!std::isfinite(coefficient))
      throw Error("a coefficient overflows or is not finite", "check the values of the spins");
  }
  return felt;
}

double Decomposition::constantOf(size_t block, std::span<const double> spins) const {
  double sum = whole->constant;
  for (size_t term = 0; const PauliString &string : whole->strings->strings()) {
    double value = whole->coefficients[term++];
    for (const uint32_t factor : string)
      value *= homes[qubitOf(factor)] == block ? 0 : spins[qubitOf(factor)];
    sum += value;
  }
  return sum;
}

double Decomposition::between(std::span<const double> environment) const {
  if (environment.size() != slotCount)
    return between(completed(environment));
  // A term is met once from each of its pieces.
  double sum = whole->constant;
  for (const EffectiveHamiltonian &effective : effectiveHamiltonians) {
    for (const auto &[index, meanField] : effective.meanFieldTerms) {
      double share = meanField.linearIn(environment) / 2;
      for (const Term &product : meanField.products)
        share += valueOf(product, environment) / static_cast<double>(product.factors.size() + 1);
      sum += share * environment[meanField.slot];
    }
  }
  return sum;
}

std::vector<uint32_t> redundantSpins(const Hamiltonian &cost) {
  cost.requireDiagonal("the search for symmetries");
  std::vector<PauliString> strings;
  for (size_t term = 0; term < cost.coefficients.size(); ++term)
    if (cost.coefficients[term] != 0)
      strings.push_back((*cost.strings)[term]);
  const std::vector<PauliString> rows = echelonForm(std::move(strings), cost.size);
  std::vector<uint32_t> free;
  for (uint32_t qubit = 0; qubit < cost.size; ++qubit)
    if (rows[qubit].empty())
      free.push_back(qubit);
  return free;
}

} // namespace qopt

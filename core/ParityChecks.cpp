#include "core/ParityChecks.h"

#include "core/Numbers.h"
#include "core/Symmetry.h"

#include <algorithm>

namespace qopt {
namespace {

PauliString symmetryOf(Pauli letter, const PauliList &strings) {
  std::vector<bool> isChosen(strings.width());
  std::vector<PauliString> clashes;
  for (const PauliString &string : strings.strings()) {
    PauliString &clash = clashes.emplace_back();
    for (const uint32_t factor : string) {
      isChosen[qubitOf(factor)] = true;
      if (letterOf(factor) != letter)
        clash.push_back(pauliFactor(Pauli::Z, qubitOf(factor)));
    }
  }
  const std::vector<PauliString> rows = echelonForm(std::move(clashes), strings.width());
  PauliString symmetry;
  for (uint32_t qubit = rows.size(); qubit-- > 0;) {
    const PauliString &row = rows[qubit];
    const auto isIn = [&](uint32_t factor) -> bool { return isChosen[qubitOf(factor)]; };
    if (!row.empty())
      isChosen[qubit] = std::count_if(row.begin() + 1, row.end(), isIn) % 2 == 1;
    if (isChosen[qubit])
      symmetry.push_back(pauliFactor(letter, qubit));
  }
  std::reverse(symmetry.begin(), symmetry.end());
  return symmetry;
}

/// Terms that are shifts of each other come together, because they share gates.
bool comesEarlier(const PauliString &a, const PauliString &b) {
  const auto gapOf = [](const PauliString &string) {
    return string.size() > 1 ? qubitOf(string[1]) - qubitOf(string[0]) : 0;
  };
  return gapOf(a) != gapOf(b) ? gapOf(a) < gapOf(b) : precedes(a, b);
}

} // namespace

std::vector<PauliString> checkableSymmetries(const PauliList &strings) {
  std::vector symmetries{symmetryOf(Pauli::Z, strings), symmetryOf(Pauli::X, strings)};
  std::erase(symmetries, PauliString());
  return symmetries;
}

void requireSplits(const PauliList &strings, EvolutionKind kind, size_t splits) {
  if (splits > strings.size())
    throw Error("'checks' asks for " + countOf(splits, "split") + " of only " +
                    countOf(strings.size(), "term"),
                "each split needs a term of its own");
  if (splits > 1 && kind != EvolutionKind::Commuting)
    throw Error("these terms do not commute, so they cannot be split", "use checks = 1");
}

std::vector<EvolveStep> guardedSplits(const EvolveStep &step) {
  if (!step.coefficients.constant || step.prune)
    throw Error("parity checks need constant coefficients",
                "run bind-parameters and prune-terms first");
  const PauliList &strings = *step.strings;
  const std::vector<double> &coefficients = *step.coefficients.constant;
  std::vector<size_t> terms;
  std::vector<PauliString> acting;
  for (size_t term = 0; term < strings.size(); ++term) {
    if (coefficients[term] != 0) {
      terms.push_back(term);
      acting.push_back(strings[term]);
    }
  }
  EvolveStep whole = step;
  whole.checks = 0;
  if (auto symmetries = checkableSymmetries(PauliList(std::move(acting))); !symmetries.empty())
    whole.guards = std::make_shared<PauliList>(std::move(symmetries));
  if (!whole.guards || step.kind != EvolutionKind::Commuting)
    return {whole};

  std::ranges::sort(terms, comesEarlier, [&](size_t term) -> auto & { return strings[term]; });
  const auto costOf = [&](size_t term) { return 2 * strings[term].size() - 1; };
  size_t total = 0;
  for (const size_t term : terms)
    total += costOf(term);
  const size_t count = std::min<size_t>(step.checks, terms.size());
  std::vector<EvolveStep> splits;
  for (size_t next = 0, spent = 0; splits.size() < count;) {
    const size_t later = count - splits.size() - 1;
    std::vector<PauliString> own;
    auto weights = std::make_shared<std::vector<double>>();
    while (next + later < terms.size() &&
           (own.empty() || spent * count < total * (count - later))) {
      own.push_back(strings[terms[next]]);
      weights->push_back(coefficients[terms[next]]);
      spent += costOf(terms[next++]);
    }
    splits.push_back(whole);
    splits.back().strings = std::make_shared<PauliList>(std::move(own));
    splits.back().coefficients = {std::nullopt, std::move(weights)};
  }
  return splits;
}

Postselection::Postselection(std::vector<ParityCheck> given)
    : checks(std::move(given)), reached(checks.empty() ? 1 : checks.back().split + 2) {}

bool Postselection::add(const std::function<bool(uint32_t)> &isSet, double weight) {
  const auto failed = std::ranges::find_if(checks, isSet, &ParityCheck::bit);
  const size_t passed = failed == checks.end() ? reached.size() - 1 : failed->split;
  for (size_t split = 0; split <= passed; ++split)
    reached[split] += weight;
  return failed == checks.end();
}

void Postselection::requireKept(const std::string &help) const {
  if (reached.back() == 0)
    throw Error("postselection keeps no shot: each one fails a parity check", help);
}

std::vector<double> Postselection::passProbabilities() const {
  std::vector<double> probabilities;
  for (size_t split = 1; split < reached.size(); ++split)
    probabilities.push_back(reached[split] > 0 ? reached[split] / reached[split - 1] : 0);
  return probabilities;
}

double timePerKeptShot(std::span<const double> passProbabilities, bool aborts) {
  double kept = 1;
  double splitsRun = 0;
  for (const double probability : passProbabilities) {
    if (!(probability >= 0 && probability <= 1))
      throw Error("a chance is from 0 to 1, but this is " + formatReal(probability));
    splitsRun += kept;
    kept *= probability;
  }
  const bool isShorter = aborts && !passProbabilities.empty();
  return (isShorter ? splitsRun / static_cast<double>(passProbabilities.size()) : 1) / kept;
}

} // namespace qopt

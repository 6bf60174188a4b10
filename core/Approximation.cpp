#include "core/Approximation.h"

#include "core/Polling.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace qopt {
namespace {

/// Between any two states.
constexpr double farthest = 2;

/// Each string's coefficient times the time.
using Exponent = std::map<PauliString, double>;

Exponent exponentOf(const EvolveStep &step, const CircuitArguments &arguments) {
  Exponent exponent;
  const std::vector<double> &coefficients = *step.coefficients.in(arguments);
  for (size_t term = 0; term < coefficients.size(); ++term)
    if (!(*step.strings)[term].empty())
      exponent[(*step.strings)[term]] += coefficients[term] * step.time.in(arguments);
  return exponent;
}

/// Whether the second is the first's product of rotations with some left out.
bool keepsOrder(const EvolveStep &before, const EvolveStep &after) {
  if (after.kind != EvolutionKind::Trotter)
    return after.kind == EvolutionKind::Commuting;
  const std::vector<uint32_t> old = before.rotationOrder();
  auto next = old.begin();
  for (const uint32_t term : after.rotationOrder()) {
    next = std::find_if(next, old.end(), [&](uint32_t own) {
      return (*before.strings)[own] == (*after.strings)[term];
    });
    if (next++ == old.end())
      return false;
  }
  return before.steps == after.steps && before.slices() == after.slices();
}

/// Without `after`, the step is gone.
DroppedTerms differenceOf(const EvolveStep &before, const EvolveStep *after,
                          const CircuitArguments &arguments) {
  Exponent change = exponentOf(before, arguments);
  const Exponent kept = after ? exponentOf(*after, arguments) : Exponent();
  DroppedTerms difference;
  for (const auto &[string, amount] : change)
    if (amount != 0 && (!kept.contains(string) || kept.at(string) == 0))
      difference.terms.push_back(toString(string));
  const size_t oldTerms = change.size();
  for (const auto &[string, amount] : kept)
    change[string] -= amount;
  const bool hasNewTerms = change.size() > oldTerms;

  EvolutionKind kind = before.kind;
  if (after && (kind == EvolutionKind::Trotter || after->kind == EvolutionKind::Trotter)) {
    if (kind != EvolutionKind::Trotter || hasNewTerms || oldTerms != before.strings->size() ||
        kept.size() != after->strings->size() || !keepsOrder(before, *after))
      difference.errorBound = farthest;
  } else if (hasNewTerms) {
    kind = EvolutionKind::OneQubit; // Its bound holds for any two exact evolutions.
  }
  std::vector<double> amounts;
  for (const auto &[string, amount] : change)
    amounts.push_back(amount);
  difference.errorBound = std::max(
      difference.errorBound, pruneTerms(amounts, 1, kind, before.slices(), HUGE_VAL).errorBound);
  return difference;
}

double distanceOf(const GateStep &before, const GateStep *after,
                  const CircuitArguments &arguments) {
  if (!infoOf(before.gate).hasAngle)
    return after ? 0 : farthest;
  const double half = (before.angle.in(arguments) - (after ? after->angle.in(arguments) : 0)) / 2;
  return pruneTerms({&half, 1}, 1, EvolutionKind::Commuting, 0, HUGE_VAL).errorBound;
}

/// Any pairing that keeps the order gives a true bound. This one gives a tight one for a pass that
/// leaves out steps and terms, or changes weights.
bool isVersionOf(const CircuitStep &after, const CircuitStep &before) {
  if (after.index() != before.index())
    return false;
  if (const auto *gate = std::get_if<GateStep>(&after))
    return gate->gate == std::get<GateStep>(before).gate &&
           gate->qubits == std::get<GateStep>(before).qubits;
  const auto strings = std::get<EvolveStep>(after).strings->strings();
  const auto old = std::get<EvolveStep>(before).strings->strings();
  return strings.empty() || std::ranges::find_first_of(strings, old) != strings.end();
}

bool haveOneStart(const Circuit &before, const Circuit &after, const CircuitArguments &arguments) {
  return before.start.kind == after.start.kind && before.start.weight == after.start.weight &&
         (before.start.kind != StartKind::Bits ||
          *before.start.bits.in(arguments) == *after.start.bits.in(arguments));
}

} // namespace

std::vector<DroppedTerms> differencesBetween(const Circuit &before, const Circuit &after,
                                             const CircuitArguments &arguments) {
  if (before.qubits != after.qubits)
    throw Error("an approximation must keep the circuit's " + countOf(before.qubits, "qubit"));
  std::vector<DroppedTerms> differences;
  auto next = after.steps.begin();
  for (size_t step = 0; step < before.steps.size(); ++step) {
    Polling::poll();
    const CircuitStep &old = before.steps[step];
    const CircuitStep *own =
        next != after.steps.end() && isVersionOf(*next, old) ? &*next++ : nullptr;
    DroppedTerms difference;
    if (const auto *evolve = std::get_if<EvolveStep>(&old))
      difference = differenceOf(*evolve, std::get_if<EvolveStep>(own), arguments);
    else
      difference.errorBound =
          distanceOf(std::get<GateStep>(old), std::get_if<GateStep>(own), arguments);
    difference.step = step;
    if (difference.errorBound > 0 || !difference.terms.empty())
      differences.push_back(std::move(difference));
  }
  if (next != after.steps.end() || !haveOneStart(before, after, arguments))
    differences.push_back({before.steps.size(), {}, farthest});
  return differences;
}

} // namespace qopt

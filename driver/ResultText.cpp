#include "driver/ResultText.h"

#include "core/Numbers.h"
#include "driver/ReductionSummary.h"
#include "driver/Table.h"
#include "driver/Units.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

constexpr int shownDigits = 10;

std::string shortened(std::vector<std::string> parts, std::string_view separator,
                      size_t mostListed = 200) {
  if (const size_t count = parts.size(); count > mostListed) {
    parts.resize(mostListed);
    parts.push_back("and " + std::to_string(count - mostListed) + " more (see --json)");
  }
  return join(parts, separator);
}

std::string toText(const std::pair<std::string, double> &assignment) {
  const auto &[name, value] = assignment;
  return name + "=" + formatReal(value, value == std::round(value) ? 17 : 15);
}

std::string valuesOf(const Solution &solution) {
  constexpr size_t mostWithZeros = 32;
  std::vector<std::string> parts;
  for (const auto &assignment : solution.values)
    if (assignment.second != 0 || solution.values.size() <= mostWithZeros)
      parts.push_back(toText(assignment));
  const size_t zeros = solution.values.size() - parts.size();
  return shortened(std::move(parts), " ") +
         (zeros > 0 ? " (" + countOf(zeros, "variable") + " at 0)" : "");
}

std::string changesIn(const Solution &solution, const Solution &original) {
  std::vector<std::string> parts;
  for (size_t index = 0; index < solution.values.size(); ++index)
    if (solution.values[index] != original.values[index])
      parts.push_back(toText(solution.values[index]));
  return shortened(std::move(parts), " ", 6);
}

void addSolution(LabelledRows &rows, const Solution &solution) {
  rows.add("objective", formatReal(solution.objective, 15));
  rows.add("feasible",
           solution.isFeasible() ? "yes" : "NO, it violates " + shortened(solution.violated, ", "));
  rows.add("solution", valuesOf(solution));
}

void addReduction(LabelledRows &rows, const std::shared_ptr<const Reduction> &reduction) {
  if (reduction)
    rows.add("reduced", summaryText(*reduction));
}

std::string methodOf(const Result &result) {
  std::string text = result.method;
  if (result.reduction && result.reduction->solvesAll())
    text += ", which is classical and exact; no other method ran";
  else if (result.reduction && !result.reduction->eliminations.empty())
    text += ", on what a classical reduction left";
  return text + (result.isPolished ? ", polished by classical greedy descent" : "");
}

std::string qualityOf(const Assurance &assurance, const Solution &solution) {
  if (assurance.isProvedOptimal())
    return "proved optimal by " + assurance.provedBy;
  if (!assurance.bound)
    return "no proof, and no bound";
  const std::optional<double> gap = assurance.gapOf(solution);
  return "no proof; the bound is " + formatReal(*assurance.bound, shownDigits) +
         (gap ? ", a gap of " + formatReal(100 * *gap, 3) + "%" : "");
}

void addAssurance(LabelledRows &rows, const Assurance &assurance, const Solution &solution) {
  rows.add("quality", qualityOf(assurance, solution));
  rows.add("found by",
           "a classical search" + (assurance.foundBy.empty() ? "" : ", " + assurance.foundBy));
}

/// How the method's own solution compares with the reference's.
std::string verdictOn(const std::optional<Solution> &own, const Solution &reference, Sense sense) {
  const std::string advice = "--method best gives that solution, or a better one";
  if (!own)
    return advice;
  if (!own->isFeasible())
    return "the solution above is WORSE, since it is infeasible; " + advice;
  const double loss = (sense == Sense::Maximize ? -1 : 1) * (own->objective - reference.objective);
  const bool areWhole = own->objective == std::round(own->objective) && loss == std::round(loss);
  if (std::abs(loss) <= (areWhole ? 0 : 1e-9 * std::abs(reference.objective)))
    return "the solution above is as good; --method best gives the classical one";
  return loss > 0
             ? "the solution above is WORSE by " + formatReal(loss, shownDigits) + "; " + advice
             : "the solution above is better; --method best searches for longer";
}

void addReference(LabelledRows &rows, const Reference &reference,
                  const std::optional<Solution> &own) {
  if (!reference.solution) {
    rows.add("reference", reference.isProvedInfeasible
                              ? "a brief classical search proved the model infeasible"
                              : "a brief classical search found no feasible solution; --method "
                                "best searches for longer");
    return;
  }
  rows.add("reference", formatReal(reference.solution->objective, 15) +
                            " from a brief classical search, " +
                            (reference.assurance.isProvedOptimal() ? "" : "with ") +
                            qualityOf(reference.assurance, *reference.solution));
  rows.add("", verdictOn(own, *reference.solution, reference.sense));
}

void addDropped(LabelledRows &rows, const std::vector<DroppedTerms> &drops) {
  for (const DroppedTerms &dropped : drops)
    rows.add("dropped", countOf(dropped.terms.size(), "term") + " of step " +
                            std::to_string(dropped.step) + ", which changes the state by at most " +
                            formatReal(dropped.errorBound, 3) + ": " +
                            shortened(dropped.terms, ", ", 12));
}

void addReadings(LabelledRows &rows, std::span<const FileReading> readings) {
  constexpr size_t mostShown = 5;
  for (const FileReading &reading : readings.first(std::min(readings.size(), mostShown)))
    rows.add("read", toText(reading));
  if (readings.size() > mostShown)
    rows.add("read", "and more files (see --json)");
}

std::string comparisonOf(const Result &result) {
  std::vector<std::vector<std::string>> rows{{"method", "polish", "samples", "best objective",
                                              "feasible", "mean energy", "P(best known)",
                                              "mean feasible objective"}};
  for (const Contender &contender : result.comparison) {
    const auto add = [&](const char *polish, const Score &score) {
      rows.push_back(
          {contender.method, polish, std::to_string(contender.samples),
           formatReal(score.objective, shownDigits) + (score.isFeasible ? "" : " (infeasible)"),
           formatReal(100 * score.feasibleFraction, 3) + "%", formatReal(score.meanEnergy, 6),
           formatReal(score.bestKnownProbability, 3),
           score.meanFeasibleObjective ? formatReal(*score.meanFeasibleObjective, 6) : "-"});
    };
    add("none", contender.raw);
    if (contender.polished)
      add("greedy", *contender.polished);
  }
  if (rows.size() == 1)
    return "";
  const bool gotMore = result.comparison.back().samples > result.comparison.front().samples;
  return "\n" + tableOf(rows) +
         (gotMore
              ? "The baselines get a sample for each shot that the method took, yielded or not, "
                "within a budget of work.\n"
                "The method's row counts only what it yielded, so its shares are not per shot.\n"
              : "");
}

std::string summaryOf(const Statistics &statistics) {
  std::string text;
  if (statistics.circuitRuns > 0)
    text = countOf(statistics.qubits, "qubit") +
           (statistics.circuitQubits < statistics.qubits
                ? ", in circuits of at most " + std::to_string(statistics.circuitQubits) + ","
                : "") +
           " on " + join(statistics.usage.simulators, " and ") + ", " +
           countOf(statistics.circuitRuns, "circuit run") + ", " +
           (statistics.shots > 0 ? countOf(statistics.shots, "shot") + ", " : "");
  if (statistics.ranks > 1)
    text += countOf(statistics.ranks, "rank") + ", ";
  const auto rounded = [](double seconds) { return formatReal(std::round(seconds * 100) / 100); };
  return text + rounded(statistics.compileSeconds) + " s compiling, " +
         rounded(statistics.runSeconds) + " s running";
}

} // namespace

std::string toText(const FileReading &reading) {
  std::vector<std::string> parts;
  if (const auto &size = reading.nodesAndEdges)
    parts.push_back(countOf(size->first, "node") + " and " + countOf(size->second, "edge"));
  for (size_t kind = 0; kind < reading.variables.size(); ++kind)
    if (reading.variables[kind] > 0)
      parts.push_back(
          countOf(reading.variables[kind], std::string(variableKindNames[kind]) + " variable"));
  if (reading.sense)
    parts.emplace_back(reading.sense == Sense::Maximize ? "maximised" : "minimised");
  return reading.path + " as " + reading.format + ": " + join(parts, ", ");
}

std::string toText(const Result &result) {
  LabelledRows rows;
  if (result.solution) {
    addSolution(rows, *result.solution);
    rows.add("method", methodOf(result));
    addReduction(rows, result.reduction);
    if (result.assurance)
      addAssurance(rows, *result.assurance, *result.solution);
  }
  if (result.reference)
    addReference(rows, *result.reference, result.solution);
  for (const auto &[name, value] : result.reports)
    rows.add(name, toString(value, shownDigits));
  for (const History &history : result.histories)
    rows.add(history.name, history.count == 1
                               ? toString(history.values().front(), shownDigits)
                               : "from " + toString(history.values().front(), shownDigits) +
                                     " to " + toString(history.values().back(), shownDigits) +
                                     " over " + countOf(history.count, "value"));
  addDropped(rows, result.dropped);
  if (const std::optional<MpsQuality> &mps = result.statistics.usage.mps)
    rows.add("mps",
             "bond dimension " + std::to_string(mps->bondDimension) + ", discarded weight " +
                 formatReal(mps->discardedWeight, 2) +
                 (mps->discardedWeight > MpsQuality::mostTrusted ? ", TOO LARGE to trust" : ""));
  if (const std::optional<MpsQuality> &network = result.statistics.usage.network)
    rows.add("network", "bond dimension " + std::to_string(network->bondDimension) +
                            ", discarded weight " + formatReal(network->discardedWeight, 2));
  if (const std::optional<double> &error = result.statistics.usage.errorEstimate)
    rows.add("accuracy", *error > 0
                             ? "approximate, with an error estimate of " + formatReal(*error, 2)
                             : "exact, since no cycle or truncation affects these values");
  if (result.error)
    rows.add("stopped", "by an error");
  else if (result.ending == Ending::Interrupted)
    rows.add("stopped", "by an interrupt");
  else if (result.ending == Ending::TimeLimit || result.wasCutShort)
    rows.add("stopped", "by the time limit");
  if (result.statistics.discardedShots > 0)
    rows.add("checks", "discarded " + countOf(result.statistics.discardedShots, "shot"));
  if (const Statistics &statistics = result.statistics; statistics.executedShots > 0)
    rows.add("sent", countOf(statistics.executedShots, "shot") +
                         (statistics.cost ? ", for " + formatDollars(*statistics.cost) : ""));
  if (!result.openJobs.empty())
    rows.add("queued", shortened(result.openJobs, ", "));
  if (!result.journal.empty())
    rows.add("journal", result.journal);
  addReadings(rows, result.readings);
  rows.add("seed", std::to_string(result.seed));
  rows.add("work", summaryOf(result.statistics));
  return rows.render() + comparisonOf(result);
}

std::string toText(const Decoded &decoded) {
  const auto &[outcomes, postselection, manifest, withinGroups] = decoded;
  constexpr size_t mostRanked = 10;
  const bool isPart = manifest.isPart;
  LabelledRows rows;
  const Solution best = decoded.solutionOf(outcomes.front());
  if (isPart) {
    rows.add("part", "this circuit covers only a part of its problem, so these are not solutions");
    rows.add("energy", formatReal(best.objective, 15));
    rows.add("spins", valuesOf(best));
  } else {
    addSolution(rows, best);
    addReduction(rows, manifest.model.reduction);
    rows.add("shots", countOf(outcomes.size(), "distinct solution") + "; " +
                          formatReal(100 * decoded.feasibleFraction(), 3) +
                          "% of shots are feasible");
  }
  if (const std::vector<double> probabilities = postselection.passProbabilities();
      !probabilities.empty())
    rows.add("checks", formatReal(100 * postselection.keptShare(), 3) +
                           "% of shots pass; a kept one takes the time of " +
                           formatReal(timePerKeptShot(probabilities, false), 3) + ", or of " +
                           formatReal(timePerKeptShot(probabilities, true), 3) +
                           " with early aborts");
  if (!manifest.groups.empty())
    rows.add("groups",
             formatReal(100 * withinGroups, 3) + "% of shots keep them; the others are left out");
  for (size_t rank = 0; rank < std::min(outcomes.size(), mostRanked); ++rank) {
    const Solution solution = decoded.solutionOf(outcomes[rank]);
    const double weight = outcomes[rank].weight;
    rows.add("rank " + std::to_string(rank + 1),
             (isPart ? "energy " : "objective ") + formatReal(solution.objective, shownDigits) +
                 ", count " + formatReal(weight, shownDigits) +
                 (solution.isFeasible() ? "" : ", infeasible") +
                 (rank > 0 ? ", with " + changesIn(solution, best) : ""));
  }
  return rows.render();
}

std::string toText(const Exported &exported, const std::string &path, uint64_t seed,
                   std::span<const FileReading> readings) {
  LabelledRows rows;
  rows.add(
      "circuit",
      path + ", " +
          countOf(exported.measured.size() - exported.checks.size() - exported.outcomes, "qubit") +
          " on " + exported.device + (exported.isVerified ? ", verified" : ""));
  rows.add("gates",
           std::to_string(exported.twoQubitGates) + " two-qubit gates at depth " +
               std::to_string(exported.twoQubitDepth) +
               (exported.strategies.empty() ? "" : ", by " + join(exported.strategies, ", ")));
  if (exported.ancillas > 0)
    rows.add("ancillas", countOf(exported.ancillas, "more qubit") + " for arithmetic");
  if (exported.outcomes > 0)
    rows.add("outcomes",
             countOf(exported.outcomes, "more bit") + "; the gates of all branches are counted");
  if (!exported.checks.empty())
    rows.add("checks", countOf(exported.checks.size(), "more bit") + " for " +
                           countOf(exported.checks.back().split + 1, "split") +
                           "; 'qopt decode' keeps the shots in which all are 0");
  if (exported.fidelity < 1)
    rows.add("fidelity",
             "about " + formatReal(exported.fidelity, 2) + ", so " +
                 std::to_string(exported.shots) + " clean shots take about " +
                 formatReal(exported.shotsNeeded(), exported.shotsNeeded() < 1e9 ? 9 : 2));
  if (exported.duration > 0)
    rows.add("time", formatSeconds(exported.duration) + " a shot; qubits wait for " +
                         formatSeconds(exported.idleTime) +
                         " in all, which multiplies the fidelity by " +
                         formatReal(exported.idleFidelity, 2));
  if (!exported.twirls.empty())
    rows.add("twirl", countOf(exported.twirls.size(), "instance") + " of about " +
                          countOf(exported.shots, "shot") +
                          " each; 'qopt decode' undoes their flipped bits");
  if (const auto &mapping = exported.mapping)
    rows.add("mapping", mapping->circuits > 1
                            ? "circuit " + std::to_string(mapping->circuit + 1) + " of " +
                                  std::to_string(mapping->circuits) +
                                  ", which 'qopt decode' takes together"
                            : "'qopt decode' turns its bits into " +
                                  countOf(mapping->bits.size(), "bit") + " of the problem");
  std::vector<std::string> parameters;
  for (const auto &[name, value] : exported.parameters)
    parameters.push_back(name + "=" + formatReal(value, shownDigits));
  if (!parameters.empty())
    rows.add("parameters", shortened(parameters, " "));
  addDropped(rows, exported.dropped);
  addReduction(rows, exported.model->model.reduction);
  const Model &model = originalOf(exported.model->model);
  rows.add("manifest", path + ".json, which decodes to " +
                           countOf(model.variables.size(), "variable") + ", " +
                           countOf(model.objective.terms().size(), "objective term") + " and " +
                           countOf(model.constraints.size(), "constraint"));
  addReadings(rows, readings);
  rows.add("seed", std::to_string(seed));
  return rows.render();
}

} // namespace qopt

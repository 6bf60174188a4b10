#include "core/Numbers.h"
#include "driver/JsonOutput.h"
#include "driver/ReductionSummary.h"
#include "driver/ResultText.h"

#include <cmath>
#include <ostream>

namespace qopt {
namespace {

Json jsonOf(const Datum &datum);

Json jsonOf(const Datum::List &items) {
  Json array = Json::array();
  for (const Datum &item : items)
    array.push_back(jsonOf(item));
  return array;
}

Json jsonOf(const Datum &datum) {
  if (const auto *real = std::get_if<double>(&datum.value); real && std::isinf(*real))
    return formatReal(*real); // JSON has no number for it.
  if (!datum.names.empty() || datum.isMap) {
    Json record = Json::object();
    for (const Datum &item : std::get<Datum::List>(datum.value))
      addUnique(record, datum.names[record.size()], jsonOf(item));
    return record;
  }
  return std::visit(
      []<typename Value>(const Value &value) -> Json {
        if constexpr (std::is_same_v<Value, Datum::List>)
          return jsonOf(value);
        else
          return value;
      },
      datum.value);
}

Json jsonOf(const Statistics &statistics) {
  const Usage &usage = statistics.usage;
  Json stats{{"qubits", statistics.qubits},
             {"simulator", usage.simulators.empty() ? "none" : usage.simulators.back()},
             {"circuit_runs", statistics.circuitRuns},
             {"circuits_compiled", statistics.circuitsCompiled},
             {"shots", statistics.shots}};
  stats["circuit_qubits"] = statistics.circuitQubits;
  if (statistics.discardedShots > 0)
    stats["discarded_shots"] = statistics.discardedShots;
  if (statistics.meanSampledEnergy)
    stats["mean_sampled_energy"] = *statistics.meanSampledEnergy;
  stats["simulators"] = usage.simulators;
  stats["simulations"] = usage.simulations;
  if (statistics.executedShots > 0 || std::ranges::count(usage.simulators, "executor") > 0)
    stats["executed_shots"] = statistics.executedShots;
  if (statistics.cost)
    stats["cost"] = *statistics.cost;
  if (statistics.ranks > 1) {
    stats["ranks"] = statistics.ranks;
    stats["exchanges"] = usage.exchanges;
  }
  if (usage.mps || usage.network) {
    const MpsQuality quality = worseOf(usage.network, usage.mps.value_or(MpsQuality()));
    stats["bond_dimension"] = quality.bondDimension;
    stats["discarded_weight"] = quality.discardedWeight;
  }
  if (usage.errorEstimate)
    stats["error_estimate"] = *usage.errorEstimate;
  stats["seconds"] = {{"compile", statistics.compileSeconds}, {"run", statistics.runSeconds}};
  return stats;
}

Json jsonOf(const Score &score) {
  return {{"objective", wholeIfExact(score.objective)},
          {"feasible", score.isFeasible},
          {"feasible_fraction", score.feasibleFraction},
          {"mean_energy", score.meanEnergy},
          {"best_known_probability", score.bestKnownProbability},
          {"mean_feasible_objective",
           score.meanFeasibleObjective ? Json(*score.meanFeasibleObjective) : Json()}};
}

Json jsonOf(const Contender &contender) {
  Json entry{{"samples", contender.samples}};
  entry.update(jsonOf(contender.raw));
  if (contender.polished)
    entry["polished"] = jsonOf(*contender.polished);
  return entry;
}

/// Only if each node has one variable, such as x[node].
void addGraph(Json &document, const Graph &graph, const Solution &solution) {
  if (graph.nodes().size() != solution.values.size())
    return;
  std::map<int64_t, std::string> variables;
  for (size_t place = 0; const Graph::Node &node : graph.nodes())
    if (!(variables[node.label] = solution.values[place++].first)
             .ends_with("[" + graph.nameOf(node.label) + "]"))
      return;
  Json &edges = document["graph_edges"] = Json::array();
  for (const Graph::Edge &edge : graph.edges())
    edges.push_back(Json::array({variables[edge.from], variables[edge.to]}));
}

void addAssurance(Json &document, const Assurance &assurance,
                  const std::optional<Solution> &solution) {
  document["classical"] = true;
  document["proved_optimal"] = assurance.isProvedOptimal();
  if (assurance.bound)
    document["bound"] = wholeIfExact(*assurance.bound);
  if (const std::optional<double> gap = solution ? assurance.gapOf(*solution) : std::nullopt)
    document["gap"] = wholeIfExact(*gap);
  if (!assurance.foundBy.empty())
    document["found_by"] = assurance.foundBy;
  if (assurance.isProvedOptimal())
    document["proved_by"] = assurance.provedBy;
}

Json jsonOf(const Reference &reference) {
  Json entry{{"method", "best"}};
  if (reference.solution)
    addSolution(entry, *reference.solution);
  else
    entry["feasible"] = false;
  if (reference.isProvedInfeasible)
    entry["proved_infeasible"] = true;
  addAssurance(entry, reference.assurance, reference.solution);
  return entry;
}

void addMethod(Json &document, const Result &result) {
  for (const auto &[method, histogram] : result.histograms) {
    Json &entry = document["energy_histograms"].emplace_back(
        Json{{"method", method}, {"bins", Json::array()}});
    for (const auto [energy, count] : histogram.counts)
      entry["bins"].push_back({wholeIfExact(energy), count});
  }
  if (result.graph && result.solution)
    addGraph(document, *result.graph, *result.solution);
  document["method"] = result.method;
  if (result.assurance)
    addAssurance(document, *result.assurance, result.solution);
  else if (result.statistics.circuitRuns == 0 && result.statistics.shots == 0)
    document["classical"] = true;
  document["polish"] = result.isPolished ? "greedy" : "none";
  if (result.reduction)
    document["reduction"] = summaryJson(*result.reduction);
  for (const Contender &contender : result.comparison) {
    const bool isOwn = &contender == &result.comparison.front();
    (isOwn ? document["method_score"] : document["baselines"][contender.method]) =
        jsonOf(contender);
  }
}

} // namespace

std::string toJson(const Result &result) {
  Json document{{"format", resultFormat}, {"seed", result.seed}};
  if (result.solution)
    addSolution(document, *result.solution);
  document["reports"] = Json::object();
  for (const auto &[name, value] : result.reports)
    document["reports"][name] = jsonOf(value);
  document["history"] = Json::object();
  for (const History &history : result.histories) {
    document["history"][history.name] = jsonOf(history.values());
    if (history.stride > 1)
      document["history_stride"][history.name] = history.stride;
  }
  if (result.solution)
    addMethod(document, result);
  if (result.reference)
    document["reference"] = jsonOf(*result.reference);
  if (!result.dropped.empty())
    addDropped(document, result.dropped);
  if (result.error)
    document["error"] = result.error->message;
  else if (result.ending == Ending::Interrupted)
    document["stopped"] = "interrupt";
  else if (result.ending == Ending::TimeLimit || result.wasCutShort)
    document["stopped"] = "time-limit";
  if (!result.journal.empty())
    document["journal"] = result.journal;
  if (!result.openJobs.empty())
    document["queued_jobs"] = result.openJobs;
  addReadings(document, result.readings);
  document["stats"] = jsonOf(result.statistics);
  if (result.reference)
    document["stats"]["seconds"]["reference"] = result.reference->seconds;
  return dump(document);
}

void writeJson(std::ostream &out, const Decoded &decoded) {
  const auto &[outcomes, postselection, manifest, withinGroups] = decoded;
  Json document{{"format", resultFormat}};
  addSolution(document, decoded.solutionOf(outcomes.front()));
  if (manifest.model.reduction)
    document["reduction"] = summaryJson(*manifest.model.reduction);
  if (manifest.isPart)
    document["part"] = true;
  if (!manifest.doubt.empty())
    document["guess"] = manifest.doubt;
  document["feasible_fraction"] = decoded.feasibleFraction();
  if (const std::vector<double> probabilities = postselection.passProbabilities();
      !probabilities.empty() || !manifest.groups.empty())
    document["postselection"] = {
        {"kept_fraction", postselection.keptShare() * withinGroups},
        {"pass_chances", probabilities},
        {"time_per_kept_shot", timePerKeptShot(probabilities, false) / withinGroups},
        {"time_with_early_abort", timePerKeptShot(probabilities, true) / withinGroups}};
  if (!manifest.groups.empty())
    document["postselection"]["within_groups"] = withinGroups;
  const auto withoutEnd = [](const Json &json, size_t characters) {
    std::string text = dump(json);
    text.resize(text.size() - characters);
    return text;
  };
  out << withoutEnd(document, 2) << R"(,"solutions":[)";
  for (const Outcome &outcome : outcomes) {
    Json entry{{"count", wholeIfExact(outcome.weight)}};
    addSolution(entry, decoded.solutionOf(outcome));
    out << (&outcome == outcomes.data() ? "" : ",") << withoutEnd(entry, 1);
  }
  out << "]}\n";
}

} // namespace qopt

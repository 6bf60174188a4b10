#include "driver/study/Optima.h"

#include "core/Numbers.h"
#include "formats/Text.h"

#include <set>

namespace qopt::studies {
namespace {

Diagnostic warning(std::string message, std::string help = {}) {
  return {.severity = Severity::Warning, .message = std::move(message), .help = std::move(help)};
}

} // namespace

GivenOptima::GivenOptima(const Request &request, const Plan &plan, const WarningHandler &warn)
    : plan(plan) {
  for (const auto &[name, value] : request.optima) {
    if (std::ranges::count(plan.instances, name, &Instance::name) == 0 || !std::isfinite(value))
      throw Error("the optimum of " + quote(name) + " is not finite, or is that of no instance");
    byName[name] = {value, false, "table"};
  }
  if (request.optimaFile.empty())
    return;
  const bool hasFiles = !plan.instanceInput.empty();
  const OptimaTable table(readTextFile(request.optimaFile), request.optimaColumn,
                          hasFiles ? std::vector<std::string>() : plan.columns, warn);
  if (!table.namingInput.empty())
    namingColumn = std::ranges::find(plan.columns, table.namingInput) - plan.columns.begin();
  std::set<std::string> names;
  for (const Job &job : plan.jobs)
    names.insert(nameOf(job));
  std::map<const OptimaTable::Entry *, std::string> takers;
  std::vector<std::string> missing;
  for (const std::string &name : names) {
    const OptimaTable::Entry *entry = table.find(name);
    if (!entry) {
      if (!byName.contains(name))
        missing.push_back(name);
      continue;
    }
    if (const auto [taker, isNew] = takers.emplace(entry, name); !isNew)
      throw Error(
          Diagnostic{.place = table.file.excerptAtOffset(entry->offset),
                     .message = "this could mean " + quote(taker->second) + " or " + quote(name),
                     .help = "give each a row, with enough of its path to tell them apart"});
    byName.try_emplace(name, Optimum{entry->value, entry->isProved, "table"});
  }
  if (!missing.empty())
    warn(warning(
        quote(request.optimaFile) + " has no optimum for " + quote(missing.front()) +
        (missing.size() > 1 ? " and " + std::to_string(missing.size() - 1) + " more" : "")));
}

std::string GivenOptima::nameOf(const Job &job) const {
  return namingColumn
             ? toString(plan.configurations[job.configuration].values[*namingColumn].value())
             : plan.instances[job.instance].name;
}

Optima GivenOptima::of(const Rows &rows, const WarningHandler &warn) const {
  std::map<std::string, std::set<std::string>> problemsByName;
  for (size_t job = 0; job < rows.size(); ++job)
    if (rows[job] && !rows[job]->problem.empty())
      problemsByName[nameOf(plan.jobs[job])].insert(rows[job]->problem);
  Optima optima;
  for (const auto &[name, problems] : problemsByName) {
    const auto given = byName.find(name);
    if (given != byName.end() && problems.size() == 1)
      optima.insert({*problems.begin(), given->second});
    else if (given != byName.end())
      warn(warning("the given optimum of " + quote(name) + " is not used, since its rows solve " +
                   countOf(problems.size(), "different problem")));
  }
  return optima;
}

void improve(Optima &optima, const Row &row, const std::string &source, const std::string &instance,
             const WarningHandler &warn) {
  const auto offer = [&](double value, bool isProved) {
    const auto [known, isNew] = optima.insert({row.problem, {value, isProved, source}});
    Optimum &optimum = known->second;
    if (isNew || ties(value, optimum.value)) {
      optimum.isProved |= isProved;
      return;
    }
    const bool isBetter = row.isMaximum == (value > optimum.value);
    if (!isBetter && !(isProved && optimum.source == "table"))
      return;
    if (optimum.source == "table" || optimum.isProved)
      warn(warning("the optimum of " + quote(instance) + " was taken as " +
                       formatReal(optimum.value, 15) + ", but a run has " +
                       (isBetter ? "reached " : "proved it to be ") + formatReal(value, 15) +
                       ", which is used instead",
                   "check the value's sign, its digits, and that it is of the same problem"));
    optimum = {value, isProved, source};
  };
  if (row.objective && row.isFeasible)
    offer(*row.objective, row.isProved);
  if (row.quality && row.quality->bestObjective)
    offer(*row.quality->bestObjective, false);
}

double approximationRatio(double objective, double optimum, bool isMaximum) {
  if (ties(objective, optimum))
    return 1;
  const double gain = isMaximum ? objective : -objective;
  const double most = isMaximum ? optimum : -optimum;
  return std::clamp(ties(most, 0) ? 1 / (1 - gain)
                    : most > 0    ? gain / most
                                  : most / gain,
                    0.0, 1.0) +
         0.0;
}

double shotsToSolution(double probability) {
  constexpr double missProbability = 0.01;
  return probability <= 0 ? HUGE_VAL
         : probability >= 1 - missProbability
             ? 1
             : std::log(missProbability) / std::log1p(-probability);
}

} // namespace qopt::studies

#include "driver/study/RowTable.h"

namespace qopt::studies {
namespace {

using Cells = std::vector<std::pair<std::string, Cell>>;

Cell textCell(std::string_view text) { return text.empty() ? Cell() : Datum{std::string(text)}; }
Cell truthCell(bool isKnown, bool truth) { return isKnown ? Datum{truth} : Cell(); }

/// The columns that need a `solve`.
Cells solutionCells(const Row &row, const Optimum *optimum) {
  const Quality *quality = row.hasResult() && row.quality ? &*row.quality : nullptr;
  double ratio = NAN;
  double bestRatio = NAN;
  double probability = NAN;
  double shots = NAN;
  double seconds = NAN;
  if (quality) {
    const auto ratioOf = [&](double objective) {
      return optimum ? approximationRatio(objective, optimum->value, row.isMaximum) : NAN;
    };
    ratio =
        quality->meanObjective ? quality->feasibleFraction * ratioOf(*quality->meanObjective) : 0;
    bestRatio = row.isFeasible ? ratioOf(row.objective.value_or(NAN)) : 0;
    probability = optimum && quality->bestObjective && ties(*quality->bestObjective, optimum->value)
                      ? std::min(quality->bestProbability, 1.0)
                      : 0;
    shots = shotsToSolution(probability);
    // The whole run is repeated until its samples add up to so many.
    seconds =
        row.seconds * (row.isProved ? 1 : std::max(1.0, shots / static_cast<double>(row.samples)));
  }
  return {{"variables", row.problem.empty() ? Cell() : countCell(row.variables)},
          {"sense", textCell(row.problem.empty() ? ""
                             : row.isMaximum     ? "max"
                                                 : "min")},
          {"objective", realCell(row.objective.value_or(NAN))},
          {"feasible", truthCell(row.objective.has_value(), row.isFeasible)},
          {"optimum", realCell(optimum ? optimum->value : NAN)},
          {"optimum_proved", truthCell(optimum, optimum && optimum->isProved)},
          {"optimum_source", textCell(optimum ? optimum->source : "")},
          {"ratio", realCell(ratio)},
          {"best_ratio", realCell(bestRatio)},
          {"p_opt", realCell(probability)},
          {"p_opt_from", textCell(!quality           ? ""
                                  : quality->isExact ? "state"
                                                     : "shots")},
          {"tts_shots", realCell(shots)},
          {"tts_seconds", realCell(seconds)},
          {"mean_objective", realCell(quality ? quality->meanObjective.value_or(NAN) : NAN)},
          {"p_feasible", realCell(quality ? quality->feasibleFraction : NAN)},
          {"samples", quality ? countCell(row.samples) : Cell()}};
}

Cells measuredCells(const Job &job, const Row &row, const Optimum *optimum, bool solves) {
  const bool isQuantum = row.ranCircuits();
  Cells cells{
      {"seed", job.seed <= INT64_MAX ? countCell(job.seed) : textCell(std::to_string(job.seed))},
      {"status", textCell(statusNames[static_cast<size_t>(row.status)])},
      {"classical", truthCell(isQuantum || row.hasResult(), !isQuantum)}};
  if (solves)
    std::ranges::move(solutionCells(row, optimum), std::back_inserter(cells));
  cells.insert(cells.end(),
               {{"shots", countCell(row.shots)},
                {"circuit_runs", countCell(row.circuitRuns)},
                {"qubits", countCell(row.qubits)},
                {"two_qubit_gates", row.twoQubitGates ? countCell(*row.twoQubitGates) : Cell()},
                {"simulator", textCell(row.simulator)},
                {"error_estimate", realCell(row.errorEstimate.value_or(NAN))},
                {"seconds", realCell(row.seconds)},
                {"error", textCell(row.error)},
                {"warning", textCell(join(row.warnings, "; "))}});
  return cells;
}

} // namespace

RowTable::RowTable(const Plan &plan, const Rows &runs, const Optima &optima) {
  const bool hasFiles = !plan.instanceInput.empty();
  const bool solves = plan.sourceFiles.empty() || std::ranges::any_of(runs, [](const auto &row) {
                        return row && !row->problem.empty();
                      });
  const Cells measured = measuredCells({}, {}, nullptr, solves);
  const auto addColumn = [&](std::string name, const std::string &prefix) {
    // The summary has the last three.
    while (find(name) || std::ranges::count(measured, name, &Cells::value_type::first) > 0 ||
           name == "instances" || name == "runs" || name == "failed")
      name.insert(0, prefix);
    return columns.emplace_back(name);
  };
  if (hasFiles)
    columns.emplace_back("instance");
  firstSwept = columns.size();
  for (const std::string &name : plan.columns)
    addColumn(name, "set_");
  for (const auto &[name, cell] : measured)
    columns.push_back(name);

  std::map<std::string, size_t> reportColumns;
  for (size_t index = 0; index < runs.size(); ++index) {
    if (!runs[index])
      continue;
    const Row &row = *runs[index];
    const Job &job = plan.jobs[jobs.emplace_back(index)];
    std::vector<Cell> &cells = rows.emplace_back(plan.configurations[job.configuration].values);
    if (hasFiles)
      cells.insert(cells.begin(), Datum{plan.instances[job.instance].name});
    const auto optimum = optima.find(row.problem);
    for (auto &[name, cell] :
         measuredCells(job, row, optimum == optima.end() ? nullptr : &optimum->second, solves))
      cells.push_back(std::move(cell));
    for (const auto &[name, value] : row.reports) {
      const auto [column, isNew] = reportColumns.emplace(name, columns.size());
      if (isNew)
        reports.push_back(addColumn(name, "report_"));
      cells.resize(columns.size());
      cells[column->second] = value;
    }
  }
  for (std::vector<Cell> &cells : rows)
    cells.resize(columns.size());
}

} // namespace qopt::studies

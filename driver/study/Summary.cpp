#include "driver/study/Summary.h"

#include <set>

namespace qopt::studies {
namespace {

using Names = std::vector<std::string>;

/// The values of a column on these lines, by instance.
std::vector<std::vector<double>> valuesOf(const RowTable &table, std::span<const size_t> lines,
                                          const Names &instanceOfLine, size_t column) {
  std::map<std::string_view, std::vector<double>> byInstance;
  for (const size_t line : lines)
    if (const std::optional<double> value = numberIn(table.rows[line][column]))
      byInstance[instanceOfLine[line]].push_back(*value);
  std::vector<std::vector<double>> values;
  for (auto &[instance, seeds] : byInstance)
    values.push_back(std::move(seeds));
  return values;
}

Group::Scaling scalingOf(const RowTable &table, std::span<const size_t> lines,
                         const Names &instanceOfLine, const std::string &cost, size_t sizeColumn) {
  std::map<double, std::vector<size_t>> linesBySize;
  for (const size_t line : lines)
    if (const auto size = numberIn(table.rows[line][sizeColumn]); size && std::isfinite(*size))
      linesBySize[*size].push_back(line);
  Group::Scaling scaling;
  std::vector<double> sizes;
  std::vector<double> costs;
  for (const auto &[size, own] : linesBySize) {
    const auto instances = valuesOf(table, own, instanceOfLine, table.find(cost).value());
    scaling.bySize[size] = bootstrap(instances, averageFor(cost));
    for (const std::vector<double> &seeds : instances)
      if (const double value = averageOf(seeds, averageFor(cost));
          value > 0 && std::isfinite(value)) {
        sizes.push_back(size);
        costs.push_back(value);
      } else {
        ++scaling.leftOut;
      }
  }
  scaling.instances = sizes.size();
  scaling.fit = exponentialFit(sizes, costs);
  return scaling;
}

/// Those that have numbers. The user's own choice gets a warning for each other one.
Names numericAmong(const RowTable &table, const Names &chosen, const Names &usual,
                   const std::string &flag, const WarningHandler &warn) {
  Names kept;
  for (const std::string &name : chosen.empty() ? usual : chosen)
    if (table.isNumeric(name) && std::ranges::count(kept, name) == 0)
      kept.push_back(name);
    else if (!chosen.empty() && !table.isNumeric(name))
      warn({.severity = Severity::Warning,
            .message = flag + " names " + quote(name) + ", which is no column of numbers",
            .help = "the columns are " + join(table.columns, ", ")});
  return kept;
}

void chooseColumns(Summary &summary, const Request &request, const RowTable &table,
                   const WarningHandler &warn) {
  constexpr size_t mostShownReports = 3;
  const bool solves = table.isNumeric("ratio");
  Names reports = numericAmong(table, {}, table.reports, "", warn);
  Names measures{"ratio",       "best_ratio", "p_opt",           "p_feasible", "tts_shots",
                 "tts_seconds", "shots",      "two_qubit_gates", "seconds"};
  measures.insert(measures.end(), reports.begin(), reports.end());
  reports.resize(std::min(reports.size(), mostShownReports));
  summary.shown = numericAmong(table, request.plotted,
                               solves            ? Names{"ratio", "p_opt", "tts_shots"}
                               : reports.empty() ? Names{"seconds"}
                                                 : reports,
                               "--plot", warn);
  measures.insert(measures.end(), summary.shown.begin(), summary.shown.end());
  measures.insert(measures.end(), request.fitted.begin(), request.fitted.end());
  summary.measures = numericAmong(table, {}, measures, "", warn);
  const bool isSizeNamed = request.size != Request().size || !request.fitted.empty();
  if (numericAmong(table, isSizeNamed ? Names{request.size} : Names(), {request.size}, "--size",
                   warn)
          .empty())
    return;
  summary.size = request.size;
  summary.costs =
      numericAmong(table, request.fitted,
                   solves ? Names{"tts_shots", "tts_seconds"} : summary.shown, "--fit", warn);
}

void addEstimate(std::vector<Cell> &cells, const Estimate &estimate) {
  for (const double number : {estimate.value, estimate.low, estimate.high})
    cells.push_back(realCell(number));
}

} // namespace

Average averageFor(const std::string &column) {
  return column.starts_with("tts") ? Average::Median : Average::Mean;
}

Summary::Summary(const Request &request, const Plan &plan, const Rows &runs, const RowTable &table,
                 const WarningHandler &warn) {
  chooseColumns(*this, request, table, warn);
  std::vector<bool> isPooled;
  for (size_t sweep = 0; const std::string &name : plan.columns) {
    const std::string &heading = table.columns[table.sweptColumn(sweep++)];
    isPooled.push_back(std::ranges::count(request.pooled, name) > 0 || heading == size);
    if (!isPooled.back())
      settings.push_back(heading);
  }

  Names instanceOfLine;
  std::map<Names, size_t> groupOfValues;
  for (size_t line = 0; line < table.rows.size(); ++line) {
    const Row &row = runs[table.jobs[line]].value();
    const Job &job = plan.jobs[table.jobs[line]];
    // A program may draw another problem for each seed.
    std::string &instance =
        instanceOfLine.emplace_back(plan.instances[job.instance].name + "\t" + row.problem);
    Group own;
    Names key;
    for (size_t sweep = 0; const Cell &cell : plan.configurations[job.configuration].values) {
      const std::string text = cell ? toString(*cell) : "";
      if (isPooled[sweep++]) {
        instance += "\t" + text;
      } else {
        own.values.push_back(cell);
        key.push_back(text);
      }
    }
    const auto [found, isNew] = groupOfValues.emplace(key, groups.size());
    Group &group = isNew ? groups.emplace_back(std::move(own)) : groups[found->second];
    if (!row.hasResult()) {
      ++group.failures;
      continue;
    }
    group.lines.push_back(line);
    group.isClassical = group.isClassical.value_or(true) && !row.ranCircuits();
  }

  for (Group &group : groups) {
    std::set<std::string_view> instances;
    for (const size_t line : group.lines)
      instances.insert(instanceOfLine[line]);
    group.instances = instances.size();
    for (const std::string &measure : measures)
      group.estimates[measure] =
          bootstrap(valuesOf(table, group.lines, instanceOfLine, table.find(measure).value()),
                    averageFor(measure));
    for (const std::string &cost : costs)
      group.scalings[cost] =
          scalingOf(table, group.lines, instanceOfLine, cost, table.find(size).value());
  }
}

Table Summary::groupTable() const {
  Table table{settings};
  table.columns.insert(table.columns.end(), {"classical", "instances", "runs", "failed"});
  for (const std::string &measure : measures)
    table.columns.insert(table.columns.end(), {measure, measure + "_low", measure + "_high"});
  for (const Group &group : groups) {
    std::vector<Cell> &cells = table.rows.emplace_back(group.values);
    cells.insert(cells.end(),
                 {group.isClassical ? Datum{*group.isClassical} : Cell(),
                  countCell(group.instances), countCell(group.lines.size() + group.failures),
                  countCell(group.failures)});
    for (const std::string &measure : measures)
      addEstimate(cells, group.estimates.at(measure));
  }
  return table;
}

Table Summary::fitTable() const {
  Table table{settings};
  table.columns.insert(table.columns.end(), {"cost", "size", "base", "base_low", "base_high",
                                             "factor", "r_squared", "instances", "left_out"});
  for (const std::string &cost : costs)
    for (const Group &group : groups)
      if (const Group::Scaling &scaling = group.scalings.at(cost); scaling.fit) {
        std::vector<Cell> &cells = table.rows.emplace_back(group.values);
        cells.insert(cells.end(), {Datum{cost}, Datum{size}});
        addEstimate(cells, scaling.fit->base);
        cells.insert(cells.end(), {realCell(scaling.fit->factor), realCell(scaling.fit->rSquared),
                                   countCell(scaling.instances), countCell(scaling.leftOut)});
      }
  return table;
}

} // namespace qopt::studies

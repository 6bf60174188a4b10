#include "driver/report/pages/Pages.h"

#include <algorithm>

namespace qopt::report {
namespace {

constexpr std::array sources{"forecast", "ideal", "random"};
constexpr const char *noteOnRange =
    "The forecast's bar runs from half to twice the device's errors.";

Point pointOf(double x, const JsonValue &source) {
  Point point{x, source["mean_energy"].real()};
  if (const auto range = source.find("range"))
    if (const auto ends = numbersIn(*range); ends && !ends->empty())
      point = {x, point.y, std::ranges::min(*ends), std::ranges::max(*ends)};
  return point;
}

void addSweep(Page &page, const JsonValue &over) {
  const std::string name = over["name"].text();
  const std::vector<JsonValue> entries = over["rows"].items();
  const bool isNumeric =
      std::ranges::all_of(entries, [](const JsonValue &row) { return row["value"].isNumber(); });
  Panel panel{.x = {name}, .y = {"mean energy"}};
  for (const char *source : sources)
    panel.series.push_back({source, {}, isNumeric ? Mark::Line : Mark::Points});
  Rows rows{{name, "forecast", "ideal", "random", "range"}};
  for (const JsonValue &row : entries) {
    const double x = isNumeric ? row["value"].real() : static_cast<double>(rows.size() - 1);
    rows.push_back({wordsFor(row["value"])});
    if (!isNumeric)
      panel.x.categories.push_back(rows.back().front());
    for (Series &line : panel.series)
      rows.back().push_back(formatReal(line.points.emplace_back(pointOf(x, row[line.name])).y, 5));
    rows.back().push_back(wordsFor(row["forecast"]["range"]));
  }
  for (Series &line : panel.series)
    std::ranges::sort(line.points, {}, &Point::x);
  addFigure(page, {.title = "Mean energy over " + name, .panels = {panel}, .note = noteOnRange});
  page.addTable("The best is " + name + " = " + wordsFor(over["best"]), rows, true);
}

Figure comparisonOf(const JsonValue &forecast) {
  Panel panel{.x = {.categories = {sources.begin(), sources.end()}},
              .y = {"mean energy"},
              .series = {{.mark = Mark::Points}}};
  for (double x = 0; const char *source : sources)
    panel.series[0].points.push_back(pointOf(x++, forecast[source]));
  return {.title = "Mean energy", .panels = {panel}, .note = noteOnRange};
}

} // namespace

void addForecast(Page &page, const JsonValue &forecast) {
  if (const auto over = forecast.find("over"))
    addSweep(page, *over);
  else
    addFigure(page, comparisonOf(forecast));
  page.addTable("Summary", factsOf(forecast, {"device", "noise_model", "qubits", "shots",
                                              "two_qubit_gates", "duration", "device_seconds",
                                              "cost", "loss", "reduction", "seed"}));
  page.addTable("Beside a flawless device and guessing",
                factsOf(forecast, {"ideal", "forecast", "random"}));
}

} // namespace qopt::report

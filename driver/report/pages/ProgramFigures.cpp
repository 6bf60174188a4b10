#include "core/Diagnostic.h"
#include "driver/report/pages/Pages.h"

#include <algorithm>
#include <numbers>

// Figures of what a program tracks and reports.

namespace qopt::report {
namespace {

using Grid = std::vector<std::vector<double>>;

constexpr size_t mostCells = size_t{256} * 256;

std::vector<double> evenSteps(size_t count, double first = 0, double step = 1) {
  std::vector<double> values(count);
  for (size_t index = 0; index < count; ++index)
    values[index] = first + step * static_cast<double>(index);
  return values;
}

/// Empty unless it is rows of numbers of one length.
Grid gridIn(const JsonValue &value) {
  Grid rows;
  for (const JsonValue &row : value.items()) {
    const auto numbers = numbersIn(row);
    if (!numbers || numbers->empty() || (!rows.empty() && numbers->size() != rows[0].size()))
      return {};
    rows.push_back(*numbers);
  }
  return rows;
}

std::optional<Panel> gridPanel(const std::string &name, const Grid &rows) {
  constexpr size_t narrowest = 4;
  if (rows.size() < narrowest || rows[0].size() < narrowest ||
      rows.size() * rows[0].size() > mostCells)
    return std::nullopt;
  return Panel{.x = {"column"},
               .y = {"row"},
               .heatMap = HeatMap{evenSteps(rows[0].size()), evenSteps(rows.size()), rows, {name}}};
}

/// `landscape` of std.landscapes gives a square as one list, with a row for each gamma.
std::optional<Panel> landscapePanel(const std::string &name, const std::vector<double> &values) {
  constexpr double pi = std::numbers::pi;
  const auto side = static_cast<size_t>(std::llround(std::sqrt(values.size())));
  if (side * side != values.size())
    return std::nullopt;
  Grid rows(side);
  for (size_t index = 0; index < values.size(); ++index)
    rows[index / side].push_back(values[index]);
  std::optional<Panel> panel = gridPanel(name, rows);
  if (!panel)
    return panel;
  // At gamma = 0 the energy does not depend on beta. A list that breaks this has other axes.
  const auto [least, most] = std::ranges::minmax(values);
  const auto [low, high] = std::ranges::minmax(rows[0]);
  const double rounding = 1e-5 * (most - least) + 1e-12;
  if (!(high - low <= rounding))
    return panel;
  HeatMap &map = *panel->heatMap;
  for (size_t index = 0; index < values.size(); ++index)
    map.rows[index % side][index / side] = values[index];
  map.xs = evenSteps(side, 0, pi / static_cast<double>(side));
  map.ys = evenSteps(side, -pi / 2, pi / static_cast<double>(side));
  map.colour.label = std::abs(low) <= rounding ? "mean energy less its constant" : "mean energy";
  panel->x = {.label = "gamma (γ)", .isAngle = true};
  panel->y = {.label = "beta (β)", .isAngle = true};
  return panel;
}

/// What `bit_counts` gives.
Figure countsFigure(const std::string &name, const std::vector<JsonValue> &entries) {
  constexpr size_t mostBars = 20;
  std::vector<std::pair<double, std::string>> counts;
  double total = 0;
  for (const JsonValue &entry : entries)
    total += counts.emplace_back(entry["count"].real(1, 0x1p63), entry["bits"].text()).first;
  std::ranges::stable_sort(counts, std::greater(), [](const auto &each) { return each.first; });
  counts.resize(std::min(counts.size(), mostBars));
  Panel panel{.x = {"bits"}, .y = {"share of shots"}, .series = {{.mark = Mark::Bars}}};
  for (double x = 0; const auto &[count, bits] : counts) {
    panel.x.categories.push_back(bits);
    panel.series[0].points.push_back(sampledShare(x++, count / total, total));
  }
  std::string note = noteOnShares;
  if (entries.size() > mostBars)
    note += " These are the most frequent of " + countOf(entries.size(), "string") + ".";
  return {.title = name, .panels = {panel}, .note = note};
}

std::vector<double> requiredNumbers(const JsonValue &list) {
  const auto numbers = numbersIn(list);
  if (!numbers)
    list.fail("expected a list of numbers");
  return *numbers;
}

Series seriesIn(const JsonValue &curve) {
  constexpr std::array<std::string_view, 4> markNames{"line", "points", "bars", "fit"};
  Series series{curve["name"].text(), {}, curve["mark"].choice<Mark>(markNames)};
  const std::vector<double> xs = requiredNumbers(curve["x"]);
  const std::vector<double> ys = requiredNumbers(curve["y"]);
  const std::vector<double> lows = requiredNumbers(curve["low"]);
  const std::vector<double> highs = requiredNumbers(curve["high"]);
  if (xs.size() != ys.size() || lows.size() != highs.size() ||
      (!lows.empty() && lows.size() != ys.size()))
    curve.fail("the lists of a curve differ in length");
  for (size_t index = 0; index < xs.size(); ++index)
    series.points.push_back(lows.empty() ? Point{xs[index], ys[index]}
                                         : Point{xs[index], ys[index], lows[index], highs[index]});
  return series;
}

/// What `plot` and `heat_map` of std.plots give.
Figure plotFigure(const std::string &name, const JsonValue &plot) {
  Panel panel{.x = {plot["x_label"].text()}, .y = {plot["y_label"].text()}};
  if (plot["figure"].text() == "heat_map") {
    const HeatMap &map = panel.heatMap.emplace(
        HeatMap{requiredNumbers(plot["x"]), requiredNumbers(plot["y"]), gridIn(plot["values"]),
                Axis{plot["label"].text(), plot["log_colour"].boolean()}});
    if (map.rows.empty() || map.rows.size() != map.ys.size() ||
        map.rows[0].size() != map.xs.size() || map.xs.size() * map.ys.size() > mostCells)
      plot.fail("a heat map has a value for each x and y");
  } else {
    panel.x.isLog = plot["log_x"].boolean();
    panel.y.isLog = plot["log_y"].boolean();
    for (const JsonValue &category : plot["categories"].items())
      panel.x.categories.push_back(category.text());
    for (const JsonValue &curve : plot["curves"].items())
      panel.series.push_back(seriesIn(curve));
  }
  return {.title = name, .panels = {panel}, .note = plot["note"].text()};
}

} // namespace

std::optional<Figure> figureOfHistory(const std::string &name, const JsonValue &values,
                                      double stride) {
  constexpr size_t mostLines = 12;
  constexpr double widestLinearRatio = 1000;
  Panel panel{.x = {"step"}, .y = {name}};
  size_t longest = 0;
  double least = HUGE_VAL;
  double most = 0;
  for (double step = 1; const JsonValue &value : values.items()) {
    const std::optional<double> lone = numberIn(value);
    const std::vector<double> numbers =
        lone ? std::vector{*lone} : numbersIn(value).value_or(std::vector<double>());
    longest = std::max(longest, numbers.size());
    panel.series.resize(std::min(longest, mostLines));
    for (size_t line = 0; line < std::min(numbers.size(), mostLines); ++line) {
      panel.series[line].name = lone ? "" : "[" + std::to_string(line) + "]";
      panel.series[line].points.push_back({step, numbers[line]});
      least = std::min(least, numbers[line]);
      most = std::isinf(numbers[line]) ? most : std::max(most, numbers[line]);
    }
    step += stride;
  }
  if (panel.series.empty())
    return std::nullopt;
  panel.y.isLog = least > 0 && most > widestLinearRatio * least;
  return Figure{.title = name,
                .panels = {panel},
                .note = longest > mostLines ? "These are the first " + std::to_string(mostLines) +
                                                  " of " + countOf(longest, "entry") + "."
                                            : ""};
}

std::optional<Figure> figureOfReport(const std::string &name, const JsonValue &value) try {
  if (value.find("figure"))
    return plotFigure(name, value);
  if (!value.isArray())
    return std::nullopt;
  if (const auto items = value.items(); !items.empty() && items[0].find("bits"))
    return countsFigure(name, items);
  const auto flat = name.find("landscape") == std::string::npos ? std::nullopt : numbersIn(value);
  const auto panel = flat ? landscapePanel(name, *flat) : gridPanel(name, gridIn(value));
  return panel ? std::optional(Figure{.title = name, .panels = {*panel}}) : std::nullopt;
} catch (const Error &) {
  // A program's own record may have the same field, and is then listed as it is.
  return std::nullopt;
}

} // namespace qopt::report

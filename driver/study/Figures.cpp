#include "driver/study/Figures.h"

#include <set>

namespace qopt::studies {
namespace {

using namespace report;

Axis axisOf(const Summary &summary, const std::string &column) {
  static const std::map<std::string, Axis> known{
      {"ratio", {"Approximation ratio"}},
      {"best_ratio", {"Approximation ratio of the best sample"}},
      {"p_opt", {"Probability of the optimum", true}},
      {"p_feasible", {"Probability of a feasible sample"}},
      {"tts_shots", {"Time to solution (shots)", true}},
      {"tts_seconds", {"Time to solution (s)", true}},
      {"shots", {"Shots"}},
      {"two_qubit_gates", {"Two-qubit gates"}},
      {"seconds", {"Run time (s)", true}}};
  Axis axis = known.contains(column) ? known.at(column) : Axis{column};
  axis.isLog &= std::ranges::any_of(
      summary.groups, [&](const Group &group) { return group.estimates.at(column).value > 0; });
  return axis;
}

std::string seriesName(const Summary &summary, const Group &group, size_t skipped = SIZE_MAX) {
  const std::string label = labelOf(summary, group, skipped);
  return label + (!label.empty() && group.isClassical == true ? " (classical)" : "");
}

Point pointAt(double x, const Estimate &estimate) {
  return {x, estimate.value, estimate.low, estimate.high};
}

/// The values of a setting, if it has only numbers.
std::set<double> numbersOf(const Summary &summary, size_t setting) {
  std::set<double> numbers;
  for (const Group &group : summary.groups)
    if (const Cell &cell = group.values[setting];
        numberIn(cell) && !std::holds_alternative<bool>(cell->value))
      numbers.insert(*numberIn(cell));
    else if (cell)
      return {};
  return numbers;
}

Panel curvesOver(const Summary &summary, size_t setting, const std::string &measure) {
  constexpr double leastLogSpan = 50;
  const std::set<double> xs = numbersOf(summary, setting);
  const bool isLog = *xs.begin() > 0 && *xs.rbegin() >= leastLogSpan * *xs.begin() &&
                     static_cast<double>(xs.size()) < leastLogSpan / 2;
  Panel panel{.x = {summary.settings[setting], isLog}, .y = axisOf(summary, measure)};
  for (const Group &group : summary.groups) {
    const Estimate &estimate = group.estimates.at(measure);
    if (std::isnan(estimate.value))
      continue;
    const std::string name = seriesName(summary, group, setting);
    auto series = std::ranges::find(panel.series, name, &Series::name);
    if (series == panel.series.end())
      series = panel.series.insert(series, {name});
    if (const std::optional<double> x = numberIn(group.values[setting])) {
      series->points.push_back(pointAt(*x, estimate));
      continue;
    }
    // A method that does not take the setting is a level line, with its interval at one end.
    series->mark = Mark::Fit;
    series->points = {{*xs.begin(), estimate.value}, {*xs.rbegin(), estimate.value}};
    panel.series.push_back({name, {pointAt(*xs.rbegin(), estimate)}, Mark::Points});
  }
  for (Series &series : panel.series)
    std::ranges::sort(series.points, {}, &Point::x);
  return panel;
}

Panel pointsByGroup(const Summary &summary, const std::string &measure) {
  Panel panel{.y = axisOf(summary, measure), .series = {{.mark = Mark::Points}}};
  for (const Group &group : summary.groups) {
    const Estimate &estimate = group.estimates.at(measure);
    if (!std::isnan(estimate.value))
      panel.series[0].points.push_back(
          pointAt(static_cast<double>(panel.x.categories.size()), estimate));
    panel.x.categories.push_back(seriesName(summary, group));
  }
  return panel;
}

Panel measurePanel(const Summary &summary, const std::string &measure) {
  for (size_t setting = 0; setting < summary.settings.size(); ++setting)
    if (numbersOf(summary, setting).size() > 1)
      return curvesOver(summary, setting, measure);
  return pointsByGroup(summary, measure);
}

std::optional<Panel> scalingPanel(const Summary &summary, const std::string &cost) {
  if (std::ranges::none_of(summary.groups, [&](const Group &group) {
        return group.scalings.at(cost).bySize.size() > 1;
      }))
    return std::nullopt;
  Panel panel{.x = {summary.size == "variables" ? "Variables" : summary.size},
              .y = {axisOf(summary, cost).label, true}};
  for (const Group &group : summary.groups) {
    const auto &[bySize, fit, instances, leftOut] = group.scalings.at(cost);
    Series measured{seriesName(summary, group), {}, fit ? Mark::Points : Mark::Line};
    Series fitted{measured.name, {}, Mark::Fit};
    for (const auto &[size, estimate] : bySize) {
      measured.points.push_back(pointAt(size, estimate));
      panel.y.isLog &= !(estimate.value <= 0);
      if (fit)
        fitted.points.push_back({size, fit->factor * std::pow(fit->base.value, size)});
    }
    panel.series.push_back(std::move(measured));
    if (fit)
      panel.series.push_back(std::move(fitted));
  }
  return panel;
}

Figure figureOf(const Summary &summary, std::string title, std::vector<Panel> panels) {
  constexpr size_t mostColumns = 3;
  const bool hasInstances =
      std::ranges::any_of(summary.groups, [](const Group &group) { return group.instances > 1; });
  const size_t columns = std::min(panels.size(), mostColumns);
  return {.title = std::move(title),
          .panels = std::move(panels),
          .columns = columns,
          .note = std::string("Bars: 95% bootstrap intervals over ") +
                  (hasInstances ? "instances." : "seeds.")};
}

} // namespace

std::string labelOf(const Summary &summary, const Group &group, size_t skipped) {
  std::vector<std::string> parts;
  for (size_t setting = 0; setting < summary.settings.size(); ++setting)
    if (const std::string &name = summary.settings[setting];
        setting != skipped && group.values[setting])
      parts.push_back((name == "method" ? "" : name + " = ") + toString(*group.values[setting]));
  return join(parts, ", ");
}

std::vector<Figure> figuresOf(const Summary &summary) {
  std::vector<Figure> figures;
  std::vector<Panel> scalings;
  const auto isAlwaysOne = [](const Series &series) {
    return std::ranges::all_of(series.points, [](const Point &point) { return point.y == 1; });
  };
  for (const std::string &measure : summary.measures)
    if (const Panel panel = measurePanel(summary, measure);
        measure != "p_feasible" || !std::ranges::all_of(panel.series, isAlwaysOne))
      figures.push_back(figureOf(summary, measure, {panel}));
  for (const std::string &cost : summary.costs)
    if (const std::optional<Panel> panel = scalingPanel(summary, cost))
      figures.push_back(figureOf(summary, cost + " by size", {scalings.emplace_back(*panel)}));

  // With one group, all that there is to compare is the sizes.
  std::vector<Panel> panels;
  if (summary.groups.size() == 1 && !scalings.empty())
    panels = scalings;
  else
    for (const std::string &measure : summary.shown)
      panels.push_back(measurePanel(summary, measure));
  if (!panels.empty())
    figures.insert(figures.begin(), figureOf(summary, "overview", std::move(panels)));
  return figures;
}

} // namespace qopt::studies

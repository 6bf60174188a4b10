#include "driver/report/pages/Pages.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace qopt::report {
namespace {

/// Shares can be compared only in bins of one width. It is 0 if each energy can have its own bar.
double commonBinWidth(const std::vector<Panel> &panels) {
  constexpr double mostBars = 40;
  constexpr size_t fewestBinned = 16; // A histogram with fewer bins has exact energies.
  std::set<double> energies;
  double widest = 0;
  for (const Panel &panel : panels) {
    const std::vector<Point> &points = panel.series.front().points;
    double spacing = HUGE_VAL;
    for (size_t index = 0; index < points.size(); ++index) {
      energies.insert(points[index].x);
      if (index > 0)
        spacing = std::min(spacing, std::abs(points[index].x - points[index - 1].x));
    }
    if (points.size() >= fewestBinned)
      widest = std::max(widest, spacing);
  }
  if (static_cast<double>(energies.size()) <= mostBars)
    return 0;
  const double share = *energies.rbegin() / mostBars - *energies.begin() / mostBars;
  return std::max(widest, std::exp2(std::ceil(std::log2(share))));
}

/// Turns counts into shares with their errors.
void toShares(std::vector<Point> &points, double binWidth) {
  std::map<double, double> counts;
  double total = 0;
  for (const Point &point : points) {
    counts[binWidth > 0 ? std::floor(point.x / binWidth + 0.5) * binWidth : point.x] += point.y;
    total += point.y;
  }
  points.clear();
  for (const auto &[energy, count] : counts)
    points.push_back(sampledShare(energy, count / total, total));
}

/// Each method has a panel and a scale of its own, so that one's spike flattens no other.
Figure histogramsOf(const JsonValue &histograms) {
  Figure figure{.title = "Energies of the samples", .sharesX = true, .note = noteOnShares};
  for (const JsonValue &entry : histograms.items()) {
    Series bars{.mark = Mark::Bars};
    double total = 0;
    for (const JsonValue &bin : entry["bins"].items()) {
      const std::vector<double> pair = numbersIn(bin).value_or(std::vector<double>());
      if (pair.size() != 2 || !(pair[1] >= 1 && pair[1] < 0x1p63))
        bin.fail("a bin is an energy and a count");
      total += bars.points.emplace_back(Point{pair[0], pair[1]}).y;
    }
    figure.panels.push_back({.title = entry["method"].text() + ", " + formatReal(total, 17) +
                                      (total == 1 ? " sample" : " samples"),
                             .x = {"energy"},
                             .y = {"share of samples"},
                             .series = {bars}});
  }
  const double binWidth = commonBinWidth(figure.panels);
  for (Panel &panel : figure.panels)
    toShares(panel.series.front().points, binWidth);
  if (figure.panels.size() > 1)
    figure.panelHeight = 100;
  return figure;
}

void addComparison(Page &page, const JsonValue &result) {
  Rows rows{{"method", "samples", "best", "feasible", "mean energy", "P(best known)",
             "mean feasible objective"}};
  // Older results lack the last two, and a mean needs a feasible sample.
  const auto ifKnown = [](const JsonValue &score, const char *key, int digits) -> std::string {
    const auto value = score.find(key);
    return value && value->isNumber() ? formatReal(value->real(), digits) : "-";
  };
  Panel panel{.x = {"method"}, .y = {"share of samples"}};
  Series feasible{"feasible", {}, Mark::Bars};
  Series best{"at the best known objective", {}, Mark::Bars};
  const auto add = [&](const std::string &name, const JsonValue &score, const JsonValue &samples) {
    const auto position = static_cast<double>(panel.x.categories.size());
    panel.x.categories.push_back(name);
    for (const auto &[series, key] :
         {std::pair(&feasible, "feasible_fraction"), std::pair(&best, "best_known_probability")})
      if (const auto share = score.find(key))
        series->points.push_back(sampledShare(position, share->real(), samples.real()));
    rows.push_back(
        {name, wordsFor(samples),
         wordsFor(score["objective"]) + (score["feasible"].boolean() ? "" : " (infeasible)"),
         formatReal(100 * score["feasible_fraction"].real(), 3) + "%",
         formatReal(score["mean_energy"].real(), 5), ifKnown(score, "best_known_probability", 3),
         ifKnown(score, "mean_feasible_objective", 6)});
  };
  auto contenders =
      result.find("baselines") ? result["baselines"].members() : decltype(result.members())();
  contenders.emplace(contenders.begin(), result["method"].text(), result["method_score"]);
  for (const auto &[name, score] : contenders) {
    add(name, score, score["samples"]);
    if (const auto polished = score.find("polished"))
      add(name + ", polished", *polished, score["samples"]);
  }
  if (std::ranges::any_of(feasible.points, [](const Point &point) { return point.y < 1; }))
    panel.series.push_back(std::move(feasible));
  if (!best.points.empty())
    panel.series.push_back(std::move(best));
  if (!panel.series.empty())
    addFigure(page, {.title = "Success of each method", .panels = {panel}, .note = noteOnShares});
  page.addTable("Beside the baselines", rows, true);
}

} // namespace

Point sampledShare(double x, double share, double total) {
  constexpr double quantile = 1.959964;
  const double prior = quantile * quantile / total;
  const double middle = (share + prior / 2) / (1 + prior);
  const double reach = std::sqrt(prior * (share * (1 - share) + prior / 4)) / (1 + prior);
  return {x, share, std::max(middle - reach, 0.0), std::min(middle + reach, 1.0)};
}

void addSamples(Page &page, const JsonValue &result) {
  if (const auto histograms = result.find("energy_histograms"))
    addFigure(page, histogramsOf(*histograms));
  if (result.find("method_score"))
    addComparison(page, result);
}

} // namespace qopt::report

#include "driver/report/Marks.h"

#include "driver/report/Svg.h"

#include <algorithm>
#include <array>

namespace qopt::report {
namespace {

/// Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
const char *colourOf(size_t style) {
  constexpr std::array colours{blue,      "#d55e00", "#009e73", "#cc79a7",
                               "#e69f00", "#56b4e9", "#000000"};
  return colours[style % colours.size()];
}

Html markerAt(double x, double y, size_t style) {
  // A disc, a square, a triangle, a diamond and an inverted triangle.
  constexpr std::array shapes{"m-3.2 0a3.2 3.2 0 1 0 6.4 0a3.2 3.2 0 1 0-6.4 0z", "m-3-3h6v6h-6z",
                              "m0-4.2l3.8 6.8h-7.6z", "m0-4.2l4 4.2l-4 4.2l-4-4.2z",
                              "m0 4.2l3.8-6.8h-7.6z"};
  return element("path", {{"class", "point"},
                          {"d", "M" + place(x, y) + shapes[style % shapes.size()]},
                          {"fill", style % 2 == 0 ? colourOf(style) : "white"},
                          {"stroke", colourOf(style)},
                          {"stroke-width", 1.2}});
}

Html lineAlong(const std::string &path, size_t style, Mark mark) {
  return element("path", {{"class", "line"},
                          {"d", path},
                          {"fill", "none"},
                          {"stroke", colourOf(style)},
                          {"stroke-width", mark == Mark::Fit ? 1.1 : 1.6},
                          {"stroke-linejoin", "round"},
                          {"stroke-dasharray", mark == Mark::Fit ? "5 3" : "none"}});
}

Html barsWithin(const std::string &path, size_t style) {
  constexpr std::array hatchings{"", "M0 6L6 0", "M0 3H6", "M0 0L6 6", "M0 6L6 0M0 0L6 6"};
  Html bars = element(
      "path", {{"class", "bars"}, {"d", path}, {"fill", colourOf(style)}, {"fill-opacity", 0.8}});
  const size_t hatching = style % hatchings.size();
  if (hatching == 0)
    return bars;
  // Pictures on one page share their ids, so an id always stands for the same pattern.
  const std::string id = "hatching" + std::to_string(hatching);
  return bars +
         element("pattern",
                 {{"id", id}, {"width", 6.0}, {"height", 6.0}, {"patternUnits", "userSpaceOnUse"}},
                 stroke(hatchings[hatching], "white")) +
         element("path", {{"d", path}, {"fill", "url(#" + id + ")"}});
}

bool isShown(const Point &point, const Scale &x, const Scale &y) {
  return x.canShow(point.x) && y.canShow(point.y);
}

/// The least distance between the panel's bars, by a measure that ascends with x.
template <typename Measure>
double spacingOfBars(const Panel &panel, const Scale &x, Measure measure) {
  std::vector<double> places;
  for (const Series &series : panel.series)
    for (const Point &point : series.points)
      if (series.mark == Mark::Bars && x.canShow(point.x))
        places.push_back(measure(point.x));
  std::ranges::sort(places);
  double spacing = HUGE_VAL;
  for (size_t index = 1; index < places.size(); ++index)
    if (places[index] > places[index - 1])
      spacing = std::min(spacing, places[index] - places[index - 1]);
  return spacing;
}

/// `shift` and `width` place it beside the other series, in pixels.
Html drawOne(const Series &series, size_t style, const Scale &x, const Scale &y, double shift,
             double width, bool isAlone) {
  constexpr size_t mostMarkers = 40;
  constexpr size_t sparseMarkers = 8;
  const size_t count = series.points.size();
  const double cap = series.mark == Mark::Bars ? std::min(3.0, width / 3) : 3;
  std::string path;
  std::string errors;
  Html markers;
  const auto isShownAt = [&](size_t index) {
    return index < count && isShown(series.points[index], x, y);
  };
  for (size_t index = 0; index < count; ++index) {
    if (!isShownAt(index))
      continue;
    const Point &point = series.points[index];
    const double across = x.at(point.x) + shift;
    path += series.mark == Mark::Bars
                ? outline(across - width / 2, y.at(point.y), across + width / 2, y.at(0))
                : (isShownAt(index - 1) ? "L" : "M") + place(across, y.at(point.y));
    if (!std::isnan(point.low) && !std::isnan(point.high) && point.low != point.high) {
      errors += "M" + place(across, y.at(point.low)) + "L" + place(across, y.at(point.high));
      for (const double end : {point.low, point.high})
        if (y.canShow(end))
          errors += "M" + place(across - cap, y.at(end)) + "L" + place(across + cap, y.at(end));
    }
    // A long line keeps a few markers, which tell it from the others.
    const bool isMarked = count <= mostMarkers ||
                          (!isShownAt(index - 1) && !isShownAt(index + 1)) ||
                          (!isAlone && (index + style * count / 32) % (count / sparseMarkers) == 0);
    if (series.mark == Mark::Points || (series.mark == Mark::Line && isMarked))
      markers += markerAt(across, y.at(point.y), style);
  }
  Html shapes = path.empty() || series.mark == Mark::Points ? Html()
                : series.mark == Mark::Bars                 ? barsWithin(path, style)
                                                            : lineAlong(path, style, series.mark);
  if (!errors.empty())
    shapes += element("g", {{"class", "errors"}},
                      stroke(errors, series.mark == Mark::Bars ? "black" : colourOf(style)));
  return element("g", {{"class", "series"}}, shapes + markers);
}

} // namespace

Legend::Legend(const Figure &figure) {
  for (const Panel &panel : figure.panels)
    for (const Series &series : panel.series) {
      const auto known =
          std::ranges::find(entries, series.name, &decltype(entries)::value_type::first);
      if (known == entries.end() && !series.name.empty())
        entries.emplace_back(series.name, series.mark);
      else if (known != entries.end() && known->second == Mark::Fit)
        known->second = series.mark;
    }
}

size_t Legend::styleOf(const Panel &panel, const Series &series) const {
  if (!series.name.empty())
    return std::ranges::find(entries, series.name, &decltype(entries)::value_type::first) -
           entries.begin();
  return entries.size() + std::count_if(panel.series.data(), &series,
                                        [](const Series &each) { return each.name.empty(); });
}

Html Legend::draw(double left, double right, double &top) const {
  constexpr double keyWidth = 24;
  constexpr double rowHeight = 17;
  Html shapes;
  double x = left;
  for (size_t style = 0; style < entries.size(); ++style) {
    const std::string name = shortened(entries[style].first, right - left - keyWidth - 5);
    const Mark mark = entries[style].second;
    const double width = keyWidth + 5 + widthOf(name);
    if (x > left && x + width > right) {
      x = left;
      top += rowHeight;
    }
    const double y = top + rowHeight / 2;
    if (mark == Mark::Bars)
      shapes += barsWithin(outline(x + 6, y - 5, x + keyWidth, y + 5), style);
    if (mark == Mark::Line || mark == Mark::Fit)
      shapes += lineAlong("M" + place(x, y) + "L" + place(x + keyWidth, y), style, mark);
    if (mark == Mark::Line || mark == Mark::Points)
      shapes += markerAt(x + keyWidth / 2, y, style);
    shapes += label(x + keyWidth + 5, y, "start", text(name));
    x += width + 12;
  }
  top += entries.empty() ? 0 : rowHeight;
  return entries.empty() ? Html() : element("g", {{"class", "legend"}}, shapes);
}

void includeSeries(const Panel &panel, Scale &x, Scale &y) {
  const double spacing = spacingOfBars(panel, x, std::identity());
  for (const Series &series : panel.series)
    for (const Point &point : series.points) {
      x.include(point.x);
      if (!isShown(point, x, y))
        continue;
      for (const double value : {point.y, point.low, point.high})
        y.include(value);
      if (series.mark != Mark::Bars)
        continue;
      y.includeEdge(y.axis.isLog ? point.y / 2 : 0);
      x.includeEdge(point.x - 0.75 * spacing);
      x.includeEdge(point.x + 0.75 * spacing);
    }
}

Html drawSeries(const Panel &panel, const Legend &legend, const Scale &x, const Scale &y) {
  constexpr double widestGroup = 56;
  constexpr double loneGroup = 8;
  const bool hasCategories = !x.axis.categories.empty();
  const auto bars =
      static_cast<double>(std::ranges::count(panel.series, Mark::Bars, &Series::mark));
  const auto points =
      static_cast<double>(std::ranges::count(panel.series, Mark::Points, &Series::mark));
  const double spacing = hasCategories
                             ? x.at(0) * 2 - x.origin * 2
                             : spacingOfBars(panel, x, [&](double value) { return x.at(value); });
  const double group = std::isinf(spacing)
                           ? loneGroup
                           : std::min(0.8 * spacing, hasCategories ? widestGroup : widestGroup / 2);
  const double barWidth = std::max(group / std::max(bars, 1.0), 1.5);
  Html shapes;
  for (double bar = 0, point = 0; const Series &series : panel.series) {
    double shift = 0;
    if (series.mark == Mark::Bars)
      shift = barWidth * (bar++ - (bars - 1) / 2);
    else if (series.mark == Mark::Points && hasCategories)
      shift = std::min(group / points, 12.0) * (point++ - (points - 1) / 2);
    shapes += drawOne(series, legend.styleOf(panel, series), x, y, shift, barWidth,
                      panel.series.size() == 1);
  }
  return shapes;
}

} // namespace qopt::report

#include "driver/report/Figure.h"

#include "core/Diagnostic.h"
#include "driver/report/HeatMap.h"
#include "driver/report/Marks.h"
#include "driver/report/Svg.h"

#include <algorithm>

namespace qopt::report {
namespace {

constexpr double panelWidth = 340;
constexpr double lineHeight = 18;
constexpr double tickLength = 4;
constexpr double colourBarGap = 12;
constexpr double colourBarWidth = 12;

/// A panel with its scales.
struct Axes {
  explicit Axes(const Panel &panel)
      : panel(panel), x(panel.x), y(panel.y),
        colour(panel.heatMap ? panel.heatMap->colour : Axis()) {
    if (panel.heatMap)
      includeCells(*panel.heatMap, x, y, colour);
    includeSeries(panel, x, y);
  }

  bool hasSlantedTicks() const {
    return (x.widestTick() + 4) * static_cast<double>(x.ticks.size()) > panelWidth &&
           !x.axis.categories.empty();
  }
  double heightOfTicks() const { return 22 + (hasSlantedTicks() ? 0.72 * x.widestTick() : 0); }
  static double widthOfAxis(const Scale &scale) {
    return scale.widestTick() + 12 + (scale.axis.label.empty() ? 0 : lineHeight);
  }

  double leftMargin() const {
    const double overhang = hasSlantedTicks() ? 0.72 * x.ticks.front().width() : 0;
    return std::max(widthOfAxis(y), overhang) + 4;
  }
  double rightMargin() const {
    if (panel.heatMap)
      return colourBarGap + colourBarWidth + widthOfAxis(colour) + 4;
    return x.axis.categories.empty() ? std::max(14.0, x.widestTick() / 2) : 14;
  }
  double topMargin() const { return panel.title.empty() ? 10 : 4 + lineHeight; }
  double bottomMargin() const {
    return showsX ? heightOfTicks() + (x.axis.label.empty() ? 0 : lineHeight) : tickLength;
  }

  const Panel &panel;
  Scale x;
  Scale y;
  Scale colour;
  bool showsX = true; ///< Not if the panel below has the same axis.
};

/// `side` is -1 for labels on the left of `edge`, and 1 for labels on its right.
Html verticalAxis(const Scale &scale, double edge, double side, const char *name) {
  std::string marks;
  Html labels;
  for (const Scale::Tick &tick : scale.ticks) {
    const double y = scale.at(tick.value);
    marks += "M" + place(edge, y) + "h" + formatReal(side * tickLength / (1 + tick.isMinor()));
    if (!tick.isMinor())
      labels += label(edge + 7 * side, y, side < 0 ? "end" : "start", tick.markup());
  }
  return stroke(marks) + element("g", {{"class", name}}, labels) +
         label(edge + side * (scale.widestTick() + 20), scale.origin + scale.length / 2, "middle",
               text(shortened(scale.axis.label, 30 - scale.length)), -90);
}

Html horizontalAxis(const Axes &axes) {
  const Scale &scale = axes.x;
  const double edge = axes.y.origin;
  const bool isSlanted = axes.hasSlantedTicks();
  std::string marks;
  Html labels;
  for (const Scale::Tick &tick : scale.ticks) {
    const double x = scale.at(tick.value);
    marks += "M" + place(x, edge) + "v" + formatReal(tickLength / (1 + tick.isMinor()));
    if (!tick.isMinor())
      labels += isSlanted ? label(x, edge + 9, "end", tick.markup(), -45)
                          : label(x, edge + 14, "middle", tick.markup());
  }
  if (!axes.showsX)
    return stroke(marks);
  return stroke(marks) + element("g", {{"class", "x-ticks"}}, labels) +
         label(scale.origin + scale.length / 2, edge + axes.heightOfTicks() + 8, "middle",
               text(shortened(scale.axis.label, scale.length)));
}

Html draw(const Axes &axes, const Legend &legend) {
  const auto &[panel, x, y, colour, showsX] = axes;
  const double right = x.origin + x.length;
  const double top = y.origin + y.length;
  Html shapes;
  if (panel.heatMap) {
    const double barEdge = right + colourBarGap + colourBarWidth;
    shapes += drawCells(*panel.heatMap, x, y, colour) +
              drawColours(colour, right + colourBarGap, barEdge) +
              verticalAxis(colour, barEdge, 1, "colour-ticks");
  } else {
    std::string grid;
    for (const Scale::Tick &tick : y.ticks)
      if (!tick.isMinor())
        grid += "M" + place(x.origin, y.at(tick.value)) + "h" + formatReal(x.length);
    shapes += stroke(grid, "#e4e4e4");
  }
  shapes += drawSeries(panel, legend, x, y) + stroke(outline(x.origin, top, right, y.origin)) +
            horizontalAxis(axes) + verticalAxis(y, x.origin, -1, "y-ticks");
  if (!panel.title.empty())
    shapes +=
        element("g", {{"font-weight", "bold"}},
                label(x.origin, top - 10, "start", text(shortened(panel.title, 0.9 * x.length))));
  return element("g", {{"class", "panel"}}, shapes);
}

/// What the figure does not show.
std::vector<std::string> omissionsOf(const std::vector<Axes> &panels) {
  size_t all = 0;
  size_t notFinite = 0;
  size_t notPositive = 0;
  const auto count = [&](bool isFinite, bool isShown) {
    ++all;
    notFinite += !isFinite;
    notPositive += isFinite && !isShown;
  };
  for (const Axes &axes : panels) {
    for (const Series &series : axes.panel.series)
      for (const Point &point : series.points)
        count(std::isfinite(point.x) && std::isfinite(point.y),
              axes.x.canShow(point.x) && axes.y.canShow(point.y));
    if (axes.panel.heatMap)
      for (const std::vector<double> &row : axes.panel.heatMap->rows)
        for (const double value : row)
          count(std::isfinite(value), axes.colour.canShow(value));
  }
  std::vector<std::string> notes;
  if (all == 0)
    notes.emplace_back("There are no values to draw.");
  if (notFinite > 0)
    notes.push_back("Left out as infinite or undefined: " + countOf(notFinite, "value") + ".");
  if (notPositive > 0)
    notes.push_back(
        "Left out as zero or negative on a log scale: " + countOf(notPositive, "value") + ".");
  return notes;
}

std::vector<Axes> axesOf(const Figure &figure, size_t columns) {
  std::vector<Axes> panels(figure.panels.begin(), figure.panels.end());
  for (Axes &axes : panels)
    for (const Axes &other : panels) {
      if (figure.sharesX)
        axes.x.include(other.x);
    }
  for (size_t index = 0; index < panels.size(); ++index) {
    Axes &axes = panels[index];
    axes.x.settle(panelWidth, true);
    axes.y.settle(figure.panelHeight, false);
    axes.colour.settle(figure.panelHeight, false);
    axes.showsX = !figure.sharesX || index + columns >= panels.size() ||
                  panels[index + columns].x.axis != axes.x.axis;
  }
  return panels;
}

} // namespace

Html svgOf(const Figure &figure) {
  const size_t columns = std::max<size_t>(std::min(figure.columns, figure.panels.size()), 1);
  std::vector<Axes> panels = axesOf(figure, columns);
  double left = 0;
  double right = 0;
  for (const Axes &axes : panels) {
    left = std::max(left, std::ceil(axes.leftMargin()));
    right = std::max(right, std::ceil(axes.rightMargin()));
  }
  const double pitch = left + panelWidth + right;
  const double width = pitch * static_cast<double>(columns);
  const Legend legend(figure);
  double height = 2;
  Html shapes = legend.draw(left, width - right, height);
  for (size_t first = 0; first < panels.size(); first += columns) {
    const auto row = std::span(panels).subspan(first, std::min(columns, panels.size() - first));
    height += std::ranges::max_element(row, {}, &Axes::topMargin)->topMargin() + figure.panelHeight;
    for (double x = left; Axes & axes : row) {
      axes.x.origin = x;
      axes.y.origin = axes.colour.origin = height;
      shapes += draw(axes, legend);
      x += pitch;
    }
    height += std::ceil(std::ranges::max_element(row, {}, &Axes::bottomMargin)->bottomMargin());
  }
  std::vector<std::string> notes = omissionsOf(panels);
  notes.insert(notes.begin(), figure.note);
  return picture(width, height + 2, figure.title, shapes, notes);
}

} // namespace qopt::report

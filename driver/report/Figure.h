#pragma once

#include "driver/report/Html.h"

#include <cmath>
#include <optional>

namespace qopt::report {

/// A point that is not finite, or not above 0 on a log axis, is left out, and the figure says so.
struct Point {
  double x = 0;
  double y = 0;
  /// The ends of the error bar. One that the axis cannot hold runs to the edge; NaN has no bar.
  double low = NAN;
  double high = NAN;
};

enum class Mark {
  Line,   ///< Joins the points in their order, and marks them if they are few.
  Points, ///< Marks alone.
  Bars,   ///< The bars of a panel's series stand side by side.
  Fit     ///< A thin dashed line without marks.
};

/// Series of one name look alike in all panels, and share an entry of the legend.
struct Series {
  std::string name; ///< An empty one stays out of the legend.
  std::vector<Point> points;
  Mark mark = Mark::Line;
};

struct Axis {
  std::string label;
  bool isLog = false;
  /// If there are any, they name the positions 0, 1, 2 and so on.
  std::vector<std::string> categories;
  bool isAngle = false; ///< Its ticks are at fractions of pi.

  bool operator==(const Axis &) const = default;
};

/// `rows[i][j]` is the cell around (`xs[j]`, `ys[i]`). Both lists ascend.
struct HeatMap {
  std::vector<double> xs;
  std::vector<double> ys;
  std::vector<std::vector<double>> rows;
  Axis colour;
};

struct Panel {
  std::string title;
  Axis x;
  Axis y;
  std::vector<Series> series;
  std::optional<HeatMap> heatMap; ///< Lies under the series.
};

/// All strings are plain text.
struct Figure {
  std::string title; ///< Names the figure, and is not drawn: a paper has its own caption.
  std::vector<Panel> panels;
  size_t columns = 1;       ///< Of panels.
  bool sharesX = false;     ///< Whether all panels have the same range.
  std::string note;         ///< Drawn under the figure, to say what the error bars mean.
  double panelHeight = 230; ///< In pixels, beside a width of 340.
};

/// An `svg` element that needs no script or style sheet. Its markup is also a whole SVG file.
Html svgOf(const Figure &figure);

} // namespace qopt::report

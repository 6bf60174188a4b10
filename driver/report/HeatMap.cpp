#include "driver/report/HeatMap.h"

#include "driver/report/Svg.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace qopt::report {
namespace {

/// Viridis, whose lightness rises evenly, so that it reads the same in grey.
std::string colourAt(double share) {
  constexpr std::array stops{0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                             0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
  const double position = share * (stops.size() - 1);
  const size_t below = std::min(static_cast<size_t>(position), stops.size() - 2);
  std::string colour = "#";
  for (const int shift : {16, 8, 0}) {
    const long level =
        std::lround(std::lerp(stops[below] >> shift & 255, stops[below + 1] >> shift & 255,
                              position - static_cast<double>(below)));
    colour += {"0123456789abcdef"[level / 16], "0123456789abcdef"[level % 16]};
  }
  return colour;
}

/// Halfway between the middles, and as far again at both ends.
std::vector<double> edgesOf(std::vector<double> middles, const Scale &scale) {
  if (middles.empty())
    return {};
  if (scale.axis.isLog)
    for (double &middle : middles)
      middle = std::log(middle);
  std::vector<double> edges{middles.front() - 0.5};
  for (size_t index = 1; index < middles.size(); ++index)
    edges.push_back(std::midpoint(middles[index - 1], middles[index]));
  if (middles.size() > 1)
    edges.front() = 2 * middles.front() - edges[1];
  edges.push_back(2 * middles.back() - edges.back());
  if (scale.axis.isLog)
    for (double &edge : edges)
      edge = std::exp(edge);
  return edges;
}

Html withoutSeams(const char *name, const Html &shapes) {
  return element("g", {{"class", name}, {"shape-rendering", "crispEdges"}}, shapes);
}

} // namespace

void includeCells(const HeatMap &map, Scale &x, Scale &y, Scale &colour) {
  for (const auto &[middles, scale] : {std::pair(&map.xs, &x), std::pair(&map.ys, &y)}) {
    for (const double middle : *middles)
      scale->include(middle);
    for (const double edge : edgesOf(*middles, *scale))
      scale->includeEdge(edge);
  }
  for (const std::vector<double> &row : map.rows)
    for (const double value : row) {
      colour.include(value);
      colour.includeEdge(value);
    }
}

Html drawCells(const HeatMap &map, const Scale &x, const Scale &y, const Scale &colour) {
  const std::vector<double> xs = edgesOf(map.xs, x);
  const std::vector<double> ys = edgesOf(map.ys, y);
  // Rounded places and sizes must add up exactly, or a seam shows.
  const auto at = [](const Scale &scale, double edge) {
    return std::round(4 * scale.at(edge)) / 4;
  };
  Html cells;
  for (size_t row = 0; row < std::min(map.rows.size(), map.ys.size()); ++row)
    for (size_t column = 0; column < std::min(map.rows[row].size(), map.xs.size()); ++column) {
      const double width = at(x, xs[column + 1]) - at(x, xs[column]);
      const double height = at(y, ys[row]) - at(y, ys[row + 1]);
      if (colour.canShow(map.rows[row][column]) && width > 0 && height > 0)
        cells += element("rect", {{"x", at(x, xs[column])},
                                  {"y", at(y, ys[row + 1])},
                                  {"width", width},
                                  {"height", height},
                                  {"fill", colourAt(colour.share(map.rows[row][column]))}});
    }
  return withoutSeams("cells", cells);
}

Html drawColours(const Scale &colour, double left, double right) {
  constexpr int bands = 64;
  const double top = colour.origin + colour.length;
  Html shapes;
  for (int band = 0; band < bands; ++band)
    shapes += element(
        "path", {{"d", outline(left, top, right, colour.origin + colour.length * band / bands)},
                 {"fill", colourAt((band + 0.5) / bands)}});
  return withoutSeams("colours", shapes) + stroke(outline(left, top, right, colour.origin));
}

} // namespace qopt::report

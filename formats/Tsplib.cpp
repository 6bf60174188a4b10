#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/GraphBuilder.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace qopt {
namespace {

using Point = std::array<double, 3>;

/// TSPLIB writes 12 degrees and 30 minutes as 12.30, and its optima rest on this value of pi.
double radiansOf(double coordinate) {
  constexpr double tsplibPi = 3.141592; // NOLINT(modernize-use-std-numbers)
  const double degrees = std::trunc(coordinate);
  return tsplibPi * (degrees + 5 * (coordinate - degrees) / 3) / 180;
}

double onEarth(const Point &from, const Point &to) {
  constexpr double radius = 6378.388;
  const double across = std::cos(radiansOf(from[1]) - radiansOf(to[1]));
  const double apart = std::cos(radiansOf(from[0]) - radiansOf(to[0]));
  const double together = std::cos(radiansOf(from[0]) + radiansOf(to[0]));
  const double cosine = ((1 + across) * apart - (1 - across) * together) / 2;
  return std::floor(radius * std::acos(std::clamp(cosine, -1.0, 1.0)) + 1);
}

/// With the rounding that each type prescribes. Nothing for an unknown type.
std::optional<double> distanceOf(std::string_view type, const Point &from, const Point &to) {
  const Point gap{std::abs(from[0] - to[0]), std::abs(from[1] - to[1]), std::abs(from[2] - to[2])};
  const double square = gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2];
  if (type == "euc_2d" || type == "euc_3d")
    return std::round(std::sqrt(square));
  if (type == "man_2d" || type == "man_3d")
    return std::round(gap[0] + gap[1] + gap[2]);
  if (type == "max_2d" || type == "max_3d")
    return std::round(std::ranges::max(gap));
  if (type == "ceil_2d" || type == "att")
    return std::ceil(std::sqrt(type == "att" ? square / 10 : square));
  return type == "geo" ? std::optional(onEarth(from, to)) : std::nullopt;
}

class TsplibReader {
public:
  /// `mostCities` is what the caller can use.
  TsplibReader(const SourceFile &file, const WarningHandler &warn, size_t mostCities)
      : in(file, warn, "#", CellStyle::Blanks), mostCities(mostCities) {
    in.skipTitle([&] { return isKeyword(); }, "a TSPLIB keyword such as NAME or DIMENSION");
    while (in.size() > 0 && !in.has(0, "eof"))
      readEntry();
    if (distances.empty())
      in.fail("expected a NODE_COORD_SECTION or an EDGE_WEIGHT_SECTION that fits the "
              "EDGE_WEIGHT_TYPE",
              "check that the file is complete");
  }

  double distance(size_t from, size_t to) const { return distances[from * size + to]; }

  Rows in;
  size_t size = 0;

private:
  std::string_view line() const { return {in[0].begin(), in.cells().back().end()}; }
  std::string keyword() const { return lowered(in[0].substr(0, in[0].find(':'))); }

  bool isKeyword() const {
    constexpr std::array keywords{"name", "type", "comment", "dimension", "edge_weight_type"};
    return std::ranges::find(keywords, keyword()) != keywords.end();
  }

  void readEntry() {
    const std::string key = keyword();
    if (key.ends_with("_section"))
      return readSection(key);
    if (!isText(in[0]))
      in.fail("expected a TSPLIB keyword", "check that DIMENSION is right");
    std::string_view value = line().substr(key.size());
    value.remove_prefix(std::min(value.find_first_not_of(": \t"), value.size()));
    value = value.substr(0, value.find_first_of(" \t"));
    settings[key] = lowered(value);
    if (key == "type" && settings[key] != "tsp" && settings[key] != "atsp")
      in.failAt(in.offsetOf(value),
                "of TSPLIB's types qopt reads TSP and ATSP, not " + quote(value));
    if (key == "dimension" && size > 0)
      in.fail("DIMENSION is given twice");
    if (key == "dimension" &&
        (size = in.integerOf(value, "a number of cities", 2, INT32_MAX)) > mostCities)
      in.fail("this has too many cities: the limit is " + std::to_string(mostCities));
    in.next();
  }

  void readSection(const std::string &key) {
    const size_t start = in.offset();
    if (size == 0)
      in.fail("expected DIMENSION before this section");
    const bool isExplicit = settings["edge_weight_type"] == "explicit";
    if (key != "node_coord_section" && key != "edge_weight_section" &&
        key != "display_data_section")
      in.fail("qopt does not read the section " + quote(in[0]));
    Rows::Row cells;
    while (in.next() && !isText(in[0]))
      cells.insert(cells.end(), in.cells().begin(), in.cells().end());
    if (key == "edge_weight_section" && isExplicit)
      readWeights(start, cells);
    else if (key == "node_coord_section" && !isExplicit)
      readPoints(start, cells);
  }

  void readPoints(size_t start, const Rows::Row &cells) {
    const std::string &type = settings["edge_weight_type"];
    if (!distanceOf(type, {}, {}))
      in.failAt(start, "expected a known EDGE_WEIGHT_TYPE before this section",
                "qopt reads EUC_2D, EUC_3D, MAN_2D, MAN_3D, MAX_2D, MAX_3D, CEIL_2D, ATT, GEO "
                "and EXPLICIT");
    const size_t width = type.ends_with("3d") ? 4 : 3;
    if (cells.size() % width != 0)
      in.failAt(start,
                "expected a number and " + countOf(width - 1, "coordinate") + " for each city",
                "check that the file is complete");
    in.requireCount(start, size, cells.size() / width, "city");
    std::vector<Point> points(size);
    std::vector<bool> isPlaced(size);
    for (size_t first = 0; first < cells.size(); first += width) {
      const size_t city = in.integerOf(cells[first], "a city", 1, std::ssize(points)) - 1;
      if (isPlaced[city])
        in.failAt(in.offsetOf(cells[first]), "this city is listed twice");
      isPlaced[city] = true;
      for (size_t axis = 1; axis < width; ++axis)
        points[city][axis - 1] = in.realOf(cells[first + axis], "a coordinate");
    }
    distances.clear();
    for (const Point &from : points) {
      Polling::poll();
      for (const Point &to : points)
        if (!std::isfinite(distances.emplace_back(distanceOf(type, from, to).value_or(0))))
          in.failAt(start, "a distance overflows");
    }
  }

  void readWeights(size_t start, const Rows::Row &cells) {
    static const std::map<std::string, std::string> transposed{
        {"upper_col", "lower_row"},
        {"lower_col", "upper_row"},
        {"upper_diag_col", "lower_diag_row"},
        {"lower_diag_col", "upper_diag_row"}};
    std::string layout = settings["edge_weight_format"];
    layout = transposed.contains(layout) ? transposed.at(layout) : layout;
    const bool isFull = layout == "full_matrix";
    const bool isUpper = layout == "upper_row" || layout == "upper_diag_row";
    const bool hasDiagonal = layout.find("diag") != std::string::npos;
    if (!isFull && !isUpper && layout != "lower_row" && layout != "lower_diag_row")
      in.failAt(start, "expected a known EDGE_WEIGHT_FORMAT before this section");
    in.requireCount(start, isFull ? size * size : size * (hasDiagonal ? size + 1 : size - 1) / 2,
                    cells.size(), "weight");
    distances.assign(size * size, 0);
    for (size_t row = 0, cell = 0; row < size; ++row) {
      const size_t end = isFull || isUpper ? size : row + hasDiagonal;
      for (size_t column = isUpper ? row + !hasDiagonal : 0; column < end; ++column) {
        distances[row * size + column] = in.realOf(cells[cell++], "a distance");
        if (!isFull)
          distances[column * size + row] = distance(row, column);
      }
    }
  }

  size_t mostCities;
  std::map<std::string, std::string> settings;
  std::vector<double> distances;
};

} // namespace

Model readTsplib(const SourceFile &file, const WarningHandler &warn) {
  const TsplibReader cities(file, warn, static_cast<size_t>(std::cbrt(termLimit)));
  const size_t size = cities.size;
  // The trip starts and ends in the first city, which needs no variables.
  const auto visit = [&](size_t city, size_t step) {
    return variableFactor(VariableKind::Binary, (city - 1) * (size - 1) + step - 1);
  };
  Model model;
  for (size_t city = 1; city < size; ++city) {
    TermSum stepsOfCity({{}, -1});
    TermSum citiesOfStep({{}, -1});
    for (size_t other = 1; other < size; ++other) {
      model.addVariable({"visit[" + std::to_string(city + 1) + "," + std::to_string(other) + "]"});
      stepsOfCity.add({{visit(city, other)}, 1});
      citiesOfStep.add({{visit(other, city)}, 1});
    }
    model.constraints.push_back({"city[" + std::to_string(city + 1) + "]", std::move(stepsOfCity)});
    model.constraints.push_back({"stop[" + std::to_string(city) + "]", std::move(citiesOfStep)});
    model.objective.add({{visit(city, 1)}, cities.distance(0, city)});
    model.objective.add({{visit(city, size - 1)}, cities.distance(city, 0)});
  }
  // In the canonical order of terms, which spares the sum its sorting.
  for (size_t city = 1; city < size; ++city) {
    for (size_t step = 1; step < size; ++step) {
      Polling::poll();
      for (size_t other = city + 1; other < size; ++other) {
        if (step > 1)
          model.objective.add(
              {{visit(city, step), visit(other, step - 1)}, cities.distance(other, city)});
        if (step + 1 < size)
          model.objective.add(
              {{visit(city, step), visit(other, step + 1)}, cities.distance(city, other)});
      }
    }
  }
  return model;
}

Graph readTsplibGraph(const SourceFile &file, const WarningHandler &warn) {
  constexpr size_t mostCities = 5000;
  const TsplibReader cities(file, warn, mostCities);
  GraphBuilder builder(cities.in, 1, static_cast<int64_t>(cities.size));
  for (uint32_t from = 0; from < cities.size; ++from)
    for (uint32_t to = 0; to < cities.size; ++to)
      if (from != to)
        builder.addArc(from + 1, to + 1, cities.distance(from, to), 0);
  return builder.finish();
}

} // namespace qopt

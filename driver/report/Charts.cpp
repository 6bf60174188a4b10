#include "driver/report/Charts.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

namespace qopt::report {
namespace {

constexpr double pageWidth = 480;

/// Maps the values that it has seen onto an interval.
struct Scale {
  void see(double value) {
    least = std::min(least, value);
    most = std::max(most, value);
  }
  double share(double value) const {
    return most > least ? (value / 2 - least / 2) / (most / 2 - least / 2) : 0.5;
  }

  double least = HUGE_VAL;
  double most = -HUGE_VAL;
};

Html picture(double height, const std::string &description, const Html &content) {
  return element("svg",
                 {{"viewBox", "0 0 " + formatReal(pageWidth) + " " + formatReal(height, 5)},
                  {"role", "img"},
                  {"aria-label", description}},
                 content);
}

Html caption(double x, double y, const char *anchor, const std::string &words) {
  return element("text", {{"x", x}, {"y", y}, {"text-anchor", anchor}}, text(words));
}

/// Classical scaling of the path lengths, and then a few rounds of stress majorisation.
Eigen::MatrixX2d positionsOf(const Network &network) {
  const auto size = static_cast<Eigen::Index>(network.nodes.size());
  const auto far = static_cast<double>(size);
  Eigen::MatrixXd paths =
      far * (Eigen::MatrixXd::Ones(size, size) - Eigen::MatrixXd::Identity(size, size));
  for (const Network::Edge &edge : network.edges) {
    const std::pair ends(static_cast<Eigen::Index>(edge.from), static_cast<Eigen::Index>(edge.to));
    paths(ends.first, ends.second) = paths(ends.second, ends.first) = ends.first != ends.second;
  }
  for (Eigen::Index via = 0; via < size; ++via)
    for (Eigen::Index to = 0; to < size; ++to)
      paths.col(to) = paths.col(to).array().min(paths.col(via).array() + paths(via, to));
  const double longest = (paths.array() < far).select(paths, 0).maxCoeff();
  paths = paths.cwiseMin(std::max(2.0, 0.6 * longest + 1))
              .cwiseMax((paths.array() < far).select(paths, 0));

  Eigen::MatrixXd centred = -0.5 * paths.cwiseAbs2();
  centred.rowwise() -= centred.colwise().mean().eval();
  centred.colwise() -= centred.rowwise().mean().eval();
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(centred);
  Eigen::MatrixX2d points(size, 2);
  for (Eigen::Index node = 0; node < size; ++node)
    for (const Eigen::Index axis : {0, 1}) {
      const Eigen::Index which = std::max<Eigen::Index>(size - 1 - axis, 0);
      // The small term parts nodes that have the same neighbours.
      points(node, axis) =
          solver.eigenvectors()(node, which) * std::sqrt(std::abs(solver.eigenvalues()(which))) +
          0.01 * std::sin(static_cast<double>((node + 1) * (axis + 2)));
    }
  for (int round = 0; round < 60 && size > 1; ++round) {
    for (Eigen::Index node = 0; node < size; ++node) {
      Eigen::RowVector2d pulled(0, 0);
      double weights = 0;
      for (Eigen::Index other = 0; other < size; ++other) {
        const double weight = other == node ? 0 : 1 / std::pow(paths(other, node), 2);
        pulled +=
            weight * (points.row(other) +
                      paths(other, node) * (points.row(node) - points.row(other)).normalized());
        weights += weight;
      }
      points.row(node) = pulled / weights;
    }
  }
  return points;
}

} // namespace

Html plot(const std::vector<Series> &series, bool asBars, const std::string &across) {
  constexpr double left = 72;
  constexpr double right = pageWidth - 14;
  constexpr double top = 12;
  constexpr double bottom = 210;
  constexpr size_t colours = 6;
  Scale xs;
  Scale ys;
  for (const Series &each : series)
    for (const auto &[x, y] : each.points) {
      xs.see(x);
      ys.see(y);
      ys.see(asBars ? 0 : y);
    }
  const auto xOf = [&](double x) { return left + 6 + (right - left - 12) * xs.share(x); };
  const auto yOf = [&](double y) { return bottom - (bottom - top) * ys.share(y); };
  Html shapes = element("path", {{"class", "axis"},
                                 {"d", "M" + formatReal(left) + " " + formatReal(top) + "V" +
                                           formatReal(bottom) + "H" + formatReal(right)}});
  shapes += caption(left - 6, top + 8, "end", formatReal(ys.most, 4)) +
            caption(left - 6, bottom, "end", formatReal(ys.least, 4)) +
            caption(left, bottom + 20, "start", formatReal(xs.least, 5)) +
            caption(right, bottom + 20, "end", formatReal(xs.most, 5)) +
            caption((left + right) / 2, bottom + 20, "middle", across);
  Html legend;
  for (size_t index = 0; index < series.size(); ++index) {
    const std::string colour = "colour" + std::to_string(index % colours);
    const double shift =
        asBars ? 3 * static_cast<double>(index) - 1.5 * static_cast<double>(series.size() - 1) : 0;
    std::string path;
    for (const auto &[x, y] : series[index].points) {
      const std::string point = formatReal(xOf(x) + shift, 4) + " " + formatReal(yOf(y), 4);
      path += asBars ? "M" + point + "V" + formatReal(bottom)
                     : (path.empty() ? "M" + point : "") + "L" + point;
    }
    shapes += element("path", {{"class", (asBars ? "bars " : "line ") + colour}, {"d", path}});
    if (!series[index].name.empty())
      legend += element("span", {{"class", colour}}, text("■ " + series[index].name + " "));
  }
  return picture(bottom + 28, "A chart over " + across, shapes) + element("p", {}, legend);
}

Html heatMap(const std::vector<std::vector<double>> &rows) {
  Scale values;
  for (const std::vector<double> &row : rows)
    for (const double value : row)
      values.see(value);
  const double width = pageWidth / static_cast<double>(rows[0].size());
  const double height = std::min(width, 320 / static_cast<double>(rows.size()));
  Html cells;
  for (double y = 0; const std::vector<double> &row : rows) {
    for (double x = 0; const double value : row) {
      const double share = values.share(value);
      cells +=
          element("rect", {{"x", x},
                           {"y", y},
                           {"width", width},
                           {"height", height},
                           {"fill", "hsl(" + formatReal(std::round(260 - 205 * share)) + ",70%," +
                                        formatReal(std::round(22 + 48 * share)) + "%)"}});
      x += width;
    }
    y += height;
  }
  return picture(height * static_cast<double>(rows.size()), "A heat map", cells) +
         element("p", {},
                 text("From " + formatReal(values.least, 4) + " (dark) to " +
                      formatReal(values.most, 4) + " (light). The first row is on top."));
}

Html drawing(const Network &network, const std::string &description) {
  Eigen::MatrixX2d points = positionsOf(network);
  const double radius =
      std::clamp(75 / std::sqrt(static_cast<double>(network.nodes.size())), 4.0, 13.0);
  points.rowwise() -= points.colwise().minCoeff().eval();
  const double margin = radius + 2;
  points = (points * (pageWidth - 2 * margin) / std::max(points.maxCoeff(), 1.0)).array() + margin;
  const auto at = [&](size_t node, Eigen::Index axis) {
    return points(static_cast<Eigen::Index>(node), axis);
  };
  double heaviest = 1;
  for (const Network::Edge &edge : network.edges)
    heaviest = std::max(heaviest, edge.load);
  Html shapes;
  for (const auto &[from, to, load] : network.edges)
    shapes += element("line", {{"class", load > 0 ? "used" : "edge"},
                               {"x1", at(from, 0)},
                               {"y1", at(from, 1)},
                               {"x2", at(to, 0)},
                               {"y2", at(to, 1)},
                               {"stroke-width", 1 + 3 * load / heaviest}});
  for (size_t node = 0; node < network.nodes.size(); ++node) {
    const auto &[label, title, isMarked] = network.nodes[node];
    Html mark = element("title", {}, text(title)) +
                element("circle", {{"cx", at(node, 0)}, {"cy", at(node, 1)}, {"r", radius}});
    if (label.size() <= 3)
      mark += element("text",
                      {{"x", at(node, 0)},
                       {"y", at(node, 1) + 0.35 * radius},
                       {"text-anchor", "middle"},
                       {"style", "font-size:" + formatReal(radius, 3) + "px"}},
                      text(label));
    shapes += element("g", {{"class", isMarked ? "node marked" : "node"}}, mark);
  }
  return picture(points.col(1).maxCoeff() + margin, description, shapes);
}

} // namespace qopt::report

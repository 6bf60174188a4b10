#include "driver/report/Network.h"

#include "driver/report/Svg.h"

#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>

namespace qopt::report {
namespace {

constexpr double pageWidth = 480;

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

Html svgOf(const Network &network, const std::string &title, const std::string &note) {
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
    shapes += element("line", {{"stroke", load > 0 ? blue : "#aaa"},
                               {"x1", at(from, 0)},
                               {"y1", at(from, 1)},
                               {"x2", at(to, 0)},
                               {"y2", at(to, 1)},
                               {"stroke-width", 1 + 3 * load / heaviest}});
  for (size_t node = 0; node < network.nodes.size(); ++node) {
    const auto &[label, tooltip, isMarked] = network.nodes[node];
    Html mark = element("title", {}, text(tooltip)) +
                element("circle", {{"cx", at(node, 0)},
                                   {"cy", at(node, 1)},
                                   {"r", radius},
                                   {"fill", isMarked ? blue : "white"},
                                   {"stroke", isMarked ? blue : "#666"}});
    if (label.size() <= 3)
      mark += element("text",
                      {{"x", at(node, 0)},
                       {"y", at(node, 1) + 0.35 * radius},
                       {"text-anchor", "middle"},
                       {"font-size", radius},
                       {"fill", isMarked ? "white" : "black"}},
                      text(label));
    shapes += element("g", {{"class", isMarked ? "node marked" : "node"}}, mark);
  }
  return picture(pageWidth, points.col(1).maxCoeff() + margin, title, shapes, {note});
}

} // namespace qopt::report

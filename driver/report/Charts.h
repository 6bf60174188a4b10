#pragma once

#include "driver/report/Html.h"

namespace qopt::report {

struct Series {
  std::string name;
  std::vector<std::pair<double, double>> points;
};

/// As lines, or as bars that stand on 0. Series with names get a legend.
Html plot(const std::vector<Series> &series, bool asBars, const std::string &across);

/// The rows must be of one length, and finite.
Html heatMap(const std::vector<std::vector<double>> &rows);

struct Network {
  struct Node {
    std::string label; ///< Drawn if it is short.
    std::string title;
    bool isMarked = false;
  };
  struct Edge {
    size_t from = 0;
    size_t to = 0;
    double load = 0; ///< Those above 0 are drawn heavier.
  };

  std::vector<Node> nodes;
  std::vector<Edge> edges;
};

/// With nodes about as far apart as their shortest paths are long.
Html drawing(const Network &network, const std::string &description);

} // namespace qopt::report

#pragma once

#include "driver/report/Html.h"

namespace qopt::report {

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
Html svgOf(const Network &network, const std::string &title, const std::string &note);

} // namespace qopt::report

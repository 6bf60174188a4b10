#pragma once

#include "core/Graph.h"
#include "core/formats/Reading.h"

namespace qopt {

/// Takes edges as files list them: with loops, repeats and both directions.
class GraphBuilder {
public:
  /// What to do when an edge comes again with another weight.
  enum class Conflict : uint8_t { Fail, Doubt, AddUp };

  /// Starts with the nodes `first` to `last`.
  GraphBuilder(const Reading &in, int64_t first, int64_t last);

  /// For a file that declares its nodes: a number from 1, or a name if the first node is one.
  int64_t nodeOf(std::string_view cell);
  void addEdge(int64_t from, int64_t to, double weight, size_t offset);
  /// Warns of what was dropped or merged.
  Graph finish();

  Graph graph;
  Conflict onConflict = Conflict::Fail;

private:
  const Reading &in;
  std::vector<double> totals; ///< Per edge, over its repeats.
  Occurrences loops;
  Occurrences repeats;
  bool hasConflict = false;
  bool hasMetNode = false;
  std::unordered_map<std::string_view, int64_t> labelsByName;
};

} // namespace qopt

#pragma once

#include "core/Graph.h"
#include "formats/Names.h"

namespace qopt {

/// Takes edges as files list them: with loops, repeats and both directions.
class GraphBuilder {
public:
  /// What to do when an edge comes again with another weight. Parallel edges add up even
  /// where their weights agree.
  enum class Conflict : uint8_t { Fail, Doubt, AddUp, Parallel };

  /// Starts with the nodes `first` to `last`.
  GraphBuilder(const Reading &in, int64_t first, int64_t last);

  /// For a file that declares its nodes: a number from 1, or a name if the first node is one.
  int64_t nodeOf(std::string_view cell);
  void addEdge(int64_t from, int64_t to, double weight, size_t offset);
  /// For an edge that may be listed at each of its ends.
  void addArc(int64_t from, int64_t to, double weight, size_t offset);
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
  NodeNames names{in};
};

} // namespace qopt

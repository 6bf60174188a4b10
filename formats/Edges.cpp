#include "core/Numbers.h"
#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/GraphBuilder.h"
#include "formats/Readers.h"
#include "formats/Sheet.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>

namespace qopt {
namespace {

constexpr const char *chooseWeights =
    "give --weight-column and the number of their column, or --weight-column none";

/// "007" is a name: as a number it would be the node 7.
std::optional<int64_t> labelOf(std::string_view cell) {
  Polling::poll();
  if (const auto label = parseInt(cell))
    return cell.size() > 1 && cell[0] == '0' ? std::nullopt : label;
  const auto real =
      decimalMarkOf(cell) == DecimalMark::Point || decimalMarkOf(cell) == DecimalMark::Comma
          ? parseDecimal(cell)
          : std::nullopt;
  return real && *real == std::round(*real) && std::abs(*real) < 0x1p53
             ? std::optional(std::llround(*real))
             : std::nullopt;
}

class EdgesReader {
public:
  EdgesReader(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn)
      : sheet(file, warn), in(sheet.in), options(options), builder(in, 1, 0) {}

  Graph read() {
    sheet.takeCount();
    const auto named = edgeColumns(sheet);
    if (sheet.header.empty() && named)
      sheet.promoteHeader();
    if (sheet.rows.empty())
      in.failAt(0, "this file lists no edges");
    const size_t first = !sheet.header.empty() && sheet.header[0].empty();
    ends = named.value_or(std::array{first, first + 1 + hasArrows()});
    unpackAttributes();
    checkRows();
    readComments();
    if (!numberNodes()) {
      nameNodes();
      doubtNames();
    }
    applyCount();

    const std::optional<size_t> column = findWeights();
    builder.onConflict =
        options.weightColumn ? GraphBuilder::Conflict::AddUp : GraphBuilder::Conflict::Doubt;
    for (size_t index = 0; const Rows::Row &row : sheet.rows) {
      if (column && row.size() <= *column)
        in.failAt(in.offsetOf(row.back()),
                  "this edge has no weight in column " + std::to_string(*column + 1),
                  "add it, or give --weight-column none");
      builder.addEdge(labels[index], labels[index + 1],
                      column ? in.real(row[*column], "an edge weight") : 1, in.offsetOf(row[0]));
      index += 2;
    }
    return builder.finish();
  }

private:
  /// A number above the edges counts them or the nodes.
  void applyCount() {
    if (!sheet.count)
      return;
    Graph &graph = builder.graph;
    const size_t offset = in.offsetOf(*sheet.count);
    const size_t count = in.integerOf(*sheet.count, "a number of nodes or edges", 0, qubitLimit);
    const size_t nodes = graph.nodes().size();
    if (count == nodes ||
        (count == sheet.rows.size() && (count < nodes || options.nodes == NodeSet::Listed)))
      return;
    if (count < nodes || !graph.names.empty()) {
      if (count != sheet.rows.size())
        in.failAt(offset,
                  "this number counts neither the " + countOf(nodes, "node") + " nor the " +
                      countOf(sheet.rows.size(), "edge"),
                  "check that the file is complete");
      return;
    }
    if (count == sheet.rows.size() && !options.nodes)
      return in.warnAt(offset, "this is read as the number of edges",
                       "give --nodes range if it is the number of nodes");
    if (options.nodes == NodeSet::Listed)
      return;
    if (!options.nodes)
      in.warnAt(offset,
                "this is read as the number of nodes, so no edge lists the last " +
                    std::to_string(count - nodes),
                "if it counts the edges, the file is not complete");
    while (graph.nodes().size() < count) {
      Polling::poll();
      graph.addNode(graph.nodes().back().label + 1);
    }
  }

  bool hasArrows() const {
    return std::ranges::all_of(sheet.rows, [](const Rows::Row &row) {
      return row.size() > 2 && row[1].find_first_not_of("<->") == std::string_view::npos;
    });
  }

  /// networkx ends each edge with such as {'weight': 1.5}. The weight takes its place.
  void unpackAttributes() {
    constexpr std::string_view key = "'weight': ";
    for (Rows::Row &row : sheet.rows) {
      if (row.size() != 3 || !row[2].starts_with('{') || !row[2].ends_with('}'))
        continue;
      const size_t place = row[2].find(key);
      if (place == std::string_view::npos) {
        row.pop_back();
        continue;
      }
      row[2].remove_prefix(place + key.size());
      row[2] = row[2].substr(0, row[2].find_first_of(",}"));
      isWeighted = true;
    }
  }

  /// Among names, nothing tells a header or a kind of link from a node.
  void doubtNames() const {
    const Rows::Row &first = sheet.rows[0];
    const auto endsInFraction = [&](const Rows::Row &row) { return !labelOf(row[ends[1]]); };
    if (std::ranges::all_of(sheet.rows,
                            [&](const Rows::Row &row) {
                              return isText(row[ends[0]]) && parseDecimal(row[ends[1]]);
                            }) &&
        std::ranges::any_of(sheet.rows, endsInFraction))
      in.warnAt(in.offsetOf(first[ends[1]]),
                "the numbers in this column are read as names of nodes",
                "an edge needs two nodes before its weight");
    if (!sheet.header.empty() || sheet.rows.size() < 2)
      return;
    if (std::all_of(labels.begin() + 2, labels.end(), [](int64_t label) { return label > 1; }))
      in.warnAt(in.offsetOf(first[0]),
                "this row is read as an edge, although no other row has its nodes",
                "if it is a header, name the columns 'source' and 'target'");
    if (ends[1] == 1 && std::ranges::all_of(sheet.rows, [&](const Rows::Row &row) {
          return row.size() == 3 && row[1] == first[1] && isText(row[2]);
        }))
      in.warnAt(in.offsetOf(first[1]), quote(first[1]) + " is read as a node of every edge",
                "add a header with 'source' and 'target' above the nodes");
  }

  void checkRows() const {
    for (const Rows::Row &row : sheet.rows) {
      const bool isLast = &row == &sheet.rows.back();
      if (row.size() <= std::max(ends[0], ends[1]) || row[ends[0]].empty() || row[ends[1]].empty())
        in.failAt(in.offsetOf(row.back()), "an edge needs two nodes",
                  isLast ? "check that the file is complete" : "");
      if (!sheet.header.empty() && row.size() > std::max(sheet.header.size(), sheet.width()))
        in.failAt(in.offsetOf(row.back()), "this row has more cells than the header",
                  "put a number that holds the separator in double quotes");
      if (isLast &&
          std::all_of(
              sheet.rows.begin(), sheet.rows.end() - 1,
              [&](const Rows::Row &other) { return other.size() > sheet.lastPaddedSize; }) &&
          sheet.rows.size() > 1)
        in.failAt(in.offsetOf(row.back()), "the last row is shorter than all the others",
                  "check that the file is complete");
    }
  }

  /// KONECT starts with such as "% bip unweighted", and then the numbers of edges and nodes. SNAP
  /// has "# Nodes: 4 Edges: 5", and may list each edge both ways.
  void readComments() {
    for (const std::string_view comment : sheet.comments) {
      std::string nodes;
      std::string edges;
      if (size_t count = 0;
          std::istringstream(lowered(comment)) >> nodes >> count >> edges >> count &&
          nodes == "nodes:" && edges == "edges:" && 2 * count != sheet.rows.size())
        in.requireCount(in.offsetOf(comment), count, sheet.rows.size(), "edge");
    }
    if (sheet.comments.empty())
      return;
    std::string kind;
    std::string weights;
    std::istringstream(lowered(sheet.comments[0])) >> kind >> weights;
    if (kind != "bip" && kind != "sym" && kind != "asym")
      return;
    isBipartite = kind == "bip";
    isUnweighted = weights == "unweighted";
    isWeighted = weights.ends_with("weighted") && !isUnweighted;
    if (size_t count = 0;
        sheet.comments.size() > 1 && std::istringstream(std::string(sheet.comments[1])) >> count)
      in.requireCount(in.offsetOf(sheet.comments[1]), count, sheet.rows.size(), "edge");
  }

  bool numberNodes() {
    for (const Rows::Row &row : sheet.rows)
      for (const size_t end : ends)
        if (const auto label = labelOf(row[end]))
          labels.push_back(*label);
    if (labels.size() < 2 * sheet.rows.size())
      return false;
    const size_t start = in.offsetOf(sheet.rows[0][0]);
    if (isBipartite) {
      int64_t left = 0;
      for (size_t index = 0; index < labels.size(); index += 2)
        left = std::clamp<int64_t>(labels[index], left, std::max<int64_t>(left, qubitLimit));
      for (size_t index = 1; index < labels.size(); index += 2)
        labels[index] =
            left + in.integerOf(sheet.rows[index / 2][ends[1]], "a node", 1, qubitLimit);
      in.warnAt(start,
                "the graph is marked as bipartite, so node v of the second column becomes v + " +
                    std::to_string(left));
    }

    std::set<int64_t> listed;
    for (const int64_t label : labels) {
      Polling::poll();
      listed.insert(label);
    }
    const int64_t first = std::min<int64_t>(*listed.begin(), 1);
    const int64_t last = *listed.rbegin();
    const bool areIdentifiers = first < 0 || (last > 1000 && last / 10 > std::ssize(listed));
    if (options.nodes.value_or(areIdentifiers ? NodeSet::Listed : NodeSet::Range) ==
        NodeSet::Listed) {
      for (const int64_t label : listed)
        builder.graph.addNode(label);
      if (!options.nodes)
        in.warnAt(start,
                  "the numbers are far apart, so the nodes are the " +
                      std::to_string(listed.size()) + " that are listed",
                  "give --nodes range if every number up to the largest is a node");
      return true;
    }
    if (first < -int64_t{qubitLimit} || last > qubitLimit)
      in.failAt(start, "a graph may have at most " + countOf(qubitLimit, "node"),
                "give --nodes listed");
    for (int64_t label = first; label <= last; ++label) {
      Polling::poll();
      builder.graph.addNode(label);
    }
    if (const size_t isolated = builder.graph.nodes().size() - listed.size();
        isolated > 0 && !options.nodes)
      in.warnAt(start,
                "the nodes run from " + std::to_string(first) + " to " + std::to_string(last) +
                    ", with " + std::to_string(isolated) + " that no edge lists",
                "give --nodes listed to leave those out");
    return true;
  }

  void nameNodes() {
    bool warnsOfName = labels.size() > sheet.rows.size();
    labels.clear();
    NodeNames known(in);
    for (const Rows::Row &row : sheet.rows) {
      for (const size_t end : ends) {
        const std::string_view name = row[end];
        labels.push_back(
            static_cast<int64_t>(known.positionOf(Rows::textOf(name), in.offsetOf(name))));
        if (known.names.size() > builder.graph.nodes().size())
          builder.graph.addNode(labels.back());
        if (!parseInt(name) && std::exchange(warnsOfName, false))
          in.warnAt(in.offsetOf(name),
                    quote(name) + " is not a number, so all nodes are read as names");
      }
    }
    builder.graph.names = std::move(known.names);
  }

  /// Whether the columns from `first` on hold words at most.
  bool areNotes(size_t first) const {
    return std::ranges::all_of(sheet.rows, [&](const Rows::Row &row) {
      return std::ranges::all_of(
          std::span(row).subspan(std::min(first, row.size())),
          [](std::string_view cell) { return cell.empty() || isNoteText(cell); });
    });
  }

  std::optional<size_t> doubt(std::string_view cell, const std::string &message) {
    builder.graph.weightDoubt = in.errorAt(in.offsetOf(cell), message, chooseWeights);
    return std::nullopt;
  }

  std::optional<size_t> findWeights() {
    if (options.weightColumn)
      return options.weightColumn == 0U
                 ? std::nullopt
                 : std::optional(sheet.positionOfColumn(*options.weightColumn - 1));
    if (const auto named = sheet.findColumn(
            {"weight", "weights", "w", "cost", "value", "gewicht", "poids", "peso"}))
      return named;
    const size_t third = std::max(ends[0], ends[1]) + 1;
    const auto wide =
        std::ranges::find_if(sheet.rows, [&](const Rows::Row &row) { return row.size() > third; });
    if (wide == sheet.rows.end() || isUnweighted)
      return std::nullopt;
    if (isWeighted)
      return third;
    const std::string_view cell = (*wide)[third];
    if (sheet.header.size() > third && areNotes(third))
      return std::nullopt;
    if (sheet.header.size() > third)
      return doubt(sheet.header[third], "no column is named 'weight', and " +
                                            quote(sheet.header[third]) + " may be something else");
    if (!areNotes(third + 1) ||
        std::ranges::any_of(sheet.rows, [&](const Rows::Row &row) { return row.size() <= third; }))
      return doubt(cell, "nothing says which column holds the weights");
    const auto isDate = [&](const Rows::Row &row) {
      const int64_t value = parseInt(row[third]).value_or(0);
      return (value >= 1900 && value <= 2100) || (value > 600'000'000 && value < 2'500'000'000);
    };
    if (std::ranges::all_of(sheet.rows, isDate))
      return doubt(cell, "the third column may hold weights, but looks like years or times");
    if (std::ranges::none_of(
            sheet.rows, [&](const Rows::Row &row) { return parseDecimal(row[third]).has_value(); }))
      return doubt(cell, "the third column holds no weights");
    return third;
  }

  Sheet sheet;
  Rows &in;
  const ReadOptions &options;
  GraphBuilder builder;
  std::array<size_t, 2> ends{};
  std::vector<int64_t> labels; ///< Two per row.
  bool isBipartite = false;
  bool isWeighted = false;
  bool isUnweighted = false;
};

} // namespace

Graph readEdges(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return EdgesReader(file, options, warn).read();
}

} // namespace qopt

#include "core/Numbers.h"
#include "core/Polling.h"
#include "formats/Detect.h"
#include "formats/Readers.h"
#include "formats/Sheet.h"

#include <algorithm>
#include <set>

namespace qopt {
namespace {

using enum DataFormat;

const WarningHandler silent = [](const Diagnostic &) {};

/// What the numbers of a file without keywords look like.
struct Outline {
  explicit Outline(const SourceFile &file) {
    Rows rows(file, silent, "#%cC");
    rows.onComment = [&](std::string_view) { laterComments += count > 0; };
    while (rows.next()) {
      hasHardClause |= rows.has(0, "h");
      if (!rows.isNumeric()) {
        laterTextRows += count > 0;
        continue;
      }
      if (widths.size() < 3)
        widths.push_back(rows.size());
      const auto at = [&](size_t cell) { return parseDecimal(rows[cell]).value_or(0); };
      endInZero &= at(rows.size() - 1) == 0;
      if (count++ == 0) {
        header = {at(0), at(rows.size() - 1)};
      } else if (rows.size() > 1) {
        hasDiagonal |= at(0) == at(1);
        largest = std::max({largest, at(0), at(1)});
        hasIndexZero |= at(0) == 0 || at(1) == 0;
      }
      narrowest = count > 1 ? std::min(narrowest, rows.size()) : narrowest;
      widest = count > 1 ? std::max(widest, rows.size()) : widest;
    }
    widths.resize(3);
  }

  std::vector<size_t> widths; ///< Of the first rows of numbers.
  std::pair<double, double> header;
  double count = 0;
  double laterTextRows = 0;
  double laterComments = 0; ///< A row that starts with a name such as "Cy" is among them.
  double largest = 0;
  size_t narrowest = SIZE_MAX; ///< Of the rows of numbers after the first.
  size_t widest = 0;
  bool hasDiagonal = false;
  bool hasIndexZero = false;
  bool hasHardClause = false;
  bool endInZero = true;
};

/// Two counts, and then rows of `i j value`. Several formats look like that.
DataFormat ofCountedTriples(const Detection &sought, const Outline &outline) {
  const ReadOptions &options = sought.options;
  if (sought.wantsGraph)
    return Rudy;
  if (options.variables == VariableKind::Spin)
    return Qubist;
  if (outline.hasIndexZero && outline.header == std::pair(3.0, 3.0) && outline.count == 4)
    sought.fail(
        "this may be a 3 x 3 matrix below its size, or three entries 'i j value'",
        "remove the first row and give --format matrix, or give --format coo and --variables");
  if (outline.hasIndexZero)
    sought.fail("these indices start at 0, so this is no Biq Mac QUBO",
                "give --variables spin for an Ising model, or --format coo --variables binary for "
                "a QUBO in which each entry counts once");
  if (!outline.hasDiagonal && !options.variables)
    sought.fail("this may be a graph, a Biq Mac QUBO or an Ising model, which look alike",
                "give --as maxcut, mis or clique for a graph, --format biqmac for a QUBO whose "
                "entries count twice, or --variables spin for an Ising model");
  sought.doubt(std::string("this is read as a Biq Mac QUBO, which ") +
                   (options.sense ? "" : "is minimised and ") +
                   "counts an entry off the diagonal twice",
               std::string("--format biqmac confirms that; give ") +
                   (options.sense ? "" : "--sense max for MQLib's layout, ") +
                   "--variables spin for an Ising model, or --format coo --variables binary if "
                   "each entry counts once");
  return Biqmac;
}

/// Each edge at both of its ends, and counts that fit, do not come about by chance.
bool isMetis(const Detection &sought, const Outline &outline) {
  if (outline.count < 2 || outline.count > outline.header.first + 1 || outline.widths[0] > 4)
    return false;
  try {
    return !readMetis(sought.file, silent).edges().empty();
  } catch (const Error &) {
    Polling::poll();
    return sought.extension() == ".graph" && outline.narrowest != outline.widest;
  }
}

/// What rows of three cells would be as entries `i j value`.
struct Entries {
  explicit Entries(const Sheet &sheet) {
    for (const Rows::Row &row : sheet.rows) {
      fit &= row.size() == 3 && !isText(row[2]);
      if (!fit)
        return;
      areIndexed &= parseInt(row[0]) >= 0 && parseInt(row[1]) >= 0;
      areNamed &= isText(row[0]) && isText(row[1]);
      hasDiagonal |= row[0] == row[1];
    }
  }

  bool fit = true;
  bool areIndexed = true;
  bool areNamed = true;
  bool hasDiagonal = false;
};

bool hasDifferentPairs(const Sheet &sheet) {
  std::set<std::pair<std::string_view, std::string_view>> pairs;
  for (const Rows::Row &row : sheet.rows)
    pairs.emplace(row[0], row[1]);
  return pairs.size() == sheet.rows.size();
}

DataFormat ofModelSheet(const Detection &sought, const Outline &outline, Sheet &sheet) {
  const bool namesEnds = edgeColumns(sheet).has_value();
  const Entries entries(sheet);
  const bool hasKind = sought.options.variables.has_value();
  if (!namesEnds && !(entries.fit && entries.areNamed))
    sheet.keepMatrix();
  if (!namesEnds && sheet.isSquareMatrix()) {
    if (!entries.fit || !entries.areIndexed || sheet.width() != 3 || !hasDifferentPairs(sheet))
      return Matrix;
    const char *help =
        "give --format matrix for a matrix, or --format coo and --variables for rows";
    if (hasKind)
      sought.fail("this may be a 3 x 3 matrix, or three rows 'i j value'", help);
    sought.doubt("this is read as a 3 x 3 matrix, but may be three rows 'i j value'", help);
    return Matrix;
  }
  if (entries.fit && (hasKind || entries.areIndexed || entries.areNamed)) {
    if (hasKind)
      return Coo;
    if (entries.hasDiagonal)
      sought.fail("these rows 'i j value' do not say whether their variables are binary or spins",
                  "give --variables binary for a QUBO, or --variables spin for an Ising model");
    if (!namesEnds)
      sought.fail("these rows may be the edges of a graph or the terms of a model",
                  "give --as maxcut, mis or clique for edges, or --variables binary or spin for "
                  "terms");
  }
  if (namesEnds && hasKind && sheet.header.size() > 2)
    return Coo;
  if (sheet.findColumn({"i", "row"}) && sheet.header.size() > 2 && namesEnds)
    sought.fail(
        "these rows may be the terms of a model or the edges of a graph",
        "give --variables binary or spin for terms, or --as maxcut, mis or clique for edges");
  if (namesEnds)
    return Edges;
  if (sheet.width() > 3 && (sheet.count || (!outline.endInZero && sought.extension() == ".csv")))
    return Matrix;
  const bool mayBeEdges =
      sheet.rows.size() > 1 && std::ranges::all_of(sheet.rows, [](const Rows::Row &row) {
        return row.size() > 1 && isText(row[0]) == isText(row[1]) &&
               (isText(row[0]) ? row.size() < 4 : parseInt(row[0]) && parseInt(row[1]));
      });
  sought.fail(
      "this is no square matrix, and nothing else says which model it holds",
      std::string(mayBeEdges || looksLikeGraph6(sought.file.text) || isMetis(sought, outline)
                      ? "for a graph give --as mis, clique or maxcut; otherwise "
                      : "") +
          "name the format with --format");
}

/// Whether the cells are all names or all whole numbers, in rows that differ by more than a weight.
bool mayListNeighbours(const Sheet &sheet) {
  const auto [narrowest, widest] = std::ranges::minmax_element(sheet.rows, {}, &Rows::Row::size);
  if (!sheet.header.empty() || narrowest->size() == widest->size() ||
      (narrowest->size() == 2 && widest->size() == 3))
    return false;
  const bool areNames = isText(sheet.rows[0][0]);
  const auto isNode = [&](std::string_view cell) {
    return areNames ? isText(cell) : parseInt(cell).has_value();
  };
  return std::ranges::all_of(
      sheet.rows, [&](const Rows::Row &row) { return std::ranges::all_of(row, isNode); });
}

DataFormat ofGraphSheet(const Detection &sought, const Outline &outline, Sheet &sheet) {
  if (edgeColumns(sheet))
    return Edges;
  // A list of edges has no zeros all along its diagonal, and is seldom as wide as it is long.
  if (sheet.width() > 4 && outline.laterTextRows > 0)
    sheet.keepMatrix();
  const bool isHollow = sheet.width() > 2 && sheet.isSquareMatrix() && sheet.hasZeroDiagonal();
  if (isHollow && sheet.width() > 3)
    return Matrix;
  if (mayListNeighbours(sheet)) {
    sought.doubt("the rows differ in length, and only the first two cells of each are its nodes",
                 "give --format adjlist if a row is a node and its neighbours, --format metis, or "
                 "--format edges to confirm this");
    return Edges;
  }
  if (isHollow || (sheet.width() > 3 && sheet.rows.size() <= sheet.width() + 1 &&
                   std::none_of(sheet.rows.back().begin() + 1, sheet.rows.back().end(), isText)))
    sought.fail("this may be an adjacency matrix or a list of edges",
                "give --format matrix or --format edges");
  return Edges;
}

} // namespace

DataFormat detectByShape(const Detection &sought) {
  const Outline outline(sought.file);
  const bool wantsGraph = sought.wantsGraph;
  const auto &widths = outline.widths;
  const std::string extension = sought.extension();
  if (outline.hasHardClause && outline.endInZero && !wantsGraph)
    return Wcnf;
  if (isMetis(sought, outline)) {
    if (widths[0] == 2 && outline.narrowest == 2 && outline.widest == 2 && extension != ".graph")
      sought.fail("the rows may be edges, or the neighbours of each node",
                  "give --format edges, --format rudy if the first row holds the counts, or "
                  "--format metis for neighbours");
    return Metis;
  }
  if (widths[0] == 1 && widths[1] == 2 && widths[2] == 3)
    return Orlib;
  if (widths[0] == 2 && widths[1] == 3)
    return ofCountedTriples(sought, outline);
  if (wantsGraph && widths[0] == 2 && outline.count == 1 && outline.laterTextRows > 0 &&
      outline.header.second >= outline.laterTextRows &&
      outline.header.second <= outline.laterTextRows + outline.laterComments)
    return Rudy;
  if (wantsGraph && extension != ".csv" && widths[0] == 2 && widths[1] <= 2 && outline.count > 1 &&
      outline.header.second >= outline.count - 1 && outline.header.first >= outline.largest)
    sought.fail("the first row may be an edge, or the numbers of nodes and edges",
                "give --format edges if it is an edge, or --format rudy if it holds the counts");

  Sheet sheet(sought.file, silent);
  if (sheet.rows.empty())
    sought.fail("this file holds no data");
  sheet.takeCount();
  return wantsGraph ? ofGraphSheet(sought, outline, sheet) : ofModelSheet(sought, outline, sheet);
}

} // namespace qopt

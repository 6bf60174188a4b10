#include "core/formats/Readers.h"
#include "core/formats/Sheet.h"

#include <algorithm>
#include <filesystem>
#include <map>

namespace qopt {
namespace {

const WarningHandler silent = [](const Diagnostic &) {};

[[noreturn]] void undecided(const SourceFile &file, std::string message, std::string help) {
  throw Error(
      Diagnostic{.place = {file.name}, .message = std::move(message), .help = std::move(help)});
}

/// In lower case, and under any ".gz".
std::string extensionOf(const SourceFile &file) {
  std::filesystem::path path = lowered(file.name);
  if (path.extension() == ".gz")
    path.replace_extension();
  return path.extension().string();
}

std::optional<DataFormat> byExtension(const SourceFile &file) {
  using enum DataFormat;
  static const std::map<std::string, DataFormat> formats{
      {".lp", Lp},         {".mps", Mps},        {".opb", Opb},     {".cnf", Cnf},
      {".wcnf", Wcnf},     {".qs", Qs},          {".qubo", Qbsolv}, {".sparse", Biqmac},
      {".dimacs", Dimacs}, {".col", Dimacs},     {".clq", Dimacs},  {".wclq", Dimacs},
      {".gph", Dimacs},    {".rudy", Rudy},      {".mc", Rudy},     {".mtx", Mtx},
      {".edges", Edges},   {".edgelist", Edges}, {".qplib", Qplib}};
  const auto found = formats.find(extensionOf(file));
  return found == formats.end() ? std::nullopt : std::optional(found->second);
}

/// From a line that only one format has.
std::optional<DataFormat> byKeyword(const SourceFile &file, bool wantsGraph) {
  constexpr size_t mostRows = 8;
  std::optional<DataFormat> found;
  Rows rows(file, silent, "#%*\\");
  rows.onComment = [&](std::string_view comment) {
    const std::string text = lowered(comment.substr(0, 30));
    if (text.find("matrixmarket") < 2)
      found = DataFormat::Mtx;
    else if (text.starts_with("objectiveoffset") || text.starts_with("vars non-zeros"))
      found = DataFormat::Qs;
    else if (text.starts_with("#variable="))
      found = DataFormat::Opb;
  };
  for (size_t count = 0; count < mostRows && rows.next() && !found;
       count += !lowered(rows[0]).starts_with('c')) {
    const std::string first = lowered(rows[0]);
    const std::string second = rows.size() > 1 ? lowered(rows[1]) : "";
    const auto isAmong = [](const std::string &word,
                            std::initializer_list<std::string_view> words) {
      return std::ranges::find(words, word) != words.end();
    };
    if (first == "p" && isAmong(second, {"edge", "edges", "col", "clq"}))
      return DataFormat::Dimacs;
    if (first == "p" && isAmong(second, {"cnf", "wcnf", "qubo"}))
      return second == "cnf"    ? DataFormat::Cnf
             : second == "wcnf" ? DataFormat::Wcnf
                                : DataFormat::Qbsolv;
    if (first == "rows" && rows.size() == 1)
      return DataFormat::Mps;
    if ((first.starts_with("min:") || first.starts_with("max:")) &&
        byExtension(file) != DataFormat::Lp)
      return DataFormat::Opb;
    // "Max" may as well be a node.
    if (isAmong(first, {"minimize", "maximize", "minimise", "maximise"}) ||
        (isAmong(first, {"min", "max", "minimum", "maximum"}) && !wantsGraph &&
         lowered(file.text).rfind("end") != std::string::npos && !byExtension(file)))
      return lowered(file.text).rfind("endata") == std::string::npos ? DataFormat::Lp
                                                                     : DataFormat::Mps;
  }
  return found;
}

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
      }
    }
    widths.resize(3);
  }

  std::vector<size_t> widths; ///< Of the first rows of numbers.
  std::pair<double, double> header;
  double count = 0;
  double laterTextRows = 0;
  double laterComments = 0; ///< A row that starts with a name such as "Cy" is among them.
  double largest = 0;
  bool hasDiagonal = false;
  bool hasHardClause = false;
  bool endInZero = true;
};

DataFormat byShape(const SourceFile &file, bool wantsGraph) {
  const Outline outline(file);
  const auto &widths = outline.widths;
  if (outline.hasHardClause && outline.endInZero && !wantsGraph)
    return DataFormat::Wcnf;
  if (widths[0] == 1 && widths[1] == 2 && widths[2] == 3)
    return DataFormat::Orlib;
  if (widths[0] == 2 && widths[1] == 3) {
    if (!wantsGraph && !outline.hasDiagonal)
      undecided(file, "this may be a graph or a Biq Mac QUBO, which look alike",
                "give --as maxcut, mis or clique for a graph, or --format biqmac for a QUBO");
    return wantsGraph ? DataFormat::Rudy : DataFormat::Biqmac;
  }
  if (wantsGraph && widths[0] == 2 && outline.count == 1 && outline.laterTextRows > 0 &&
      outline.header.second >= outline.laterTextRows &&
      outline.header.second <= outline.laterTextRows + outline.laterComments)
    return DataFormat::Rudy;
  const std::string extension = extensionOf(file);
  if (wantsGraph && extension != ".csv" && widths[0] == 2 && outline.count > 1 &&
      outline.header.second >= outline.count - 1 && outline.header.first >= outline.largest)
    undecided(file, "the first row may be an edge, or the numbers of nodes and edges",
              "give --format edges if it is an edge, or --format rudy if it holds the counts");

  Sheet sheet(file, silent);
  if (sheet.rows.empty())
    undecided(file, "this file holds no data", "");
  if (edgeColumns(sheet))
    return DataFormat::Edges;
  if (!wantsGraph &&
      (sheet.isSquareMatrix() || (sheet.width() > 3 && !outline.endInZero && extension == ".csv")))
    return DataFormat::Matrix;
  if (!wantsGraph)
    undecided(
        file, "this is no square matrix, and nothing else says which model it holds",
        "for a graph give --as mis, clique or maxcut; otherwise name the format with --format");
  // A list of edges has no zeros all along its diagonal, and is seldom as wide as it is long.
  const bool isHollow = sheet.width() > 2 && sheet.isSquareMatrix() && sheet.hasZeroDiagonal();
  if (isHollow && sheet.width() > 3)
    return DataFormat::Matrix;
  if (isHollow || (sheet.width() > 3 && sheet.rows.size() <= sheet.width() + 1 &&
                   std::none_of(sheet.rows.back().begin() + 1, sheet.rows.back().end(), isText)))
    undecided(file, "this may be an adjacency matrix or a list of edges",
              "give --format matrix or --format edges");
  return DataFormat::Edges;
}

} // namespace

DataFormat detectFormat(const SourceFile &file, bool wantsGraph) {
  if (const size_t first = file.text.find_first_not_of(" \t\n");
      first != std::string::npos && file.text[first] == '{')
    return file.text.find("\"linear_biases\"") == std::string::npos &&
                   file.text.find("\"type\"") == std::string::npos
               ? DataFormat::HuboJson
               : DataFormat::BqmJson;
  if (const auto format = byKeyword(file, wantsGraph))
    return *format;
  if (const auto format = byExtension(file);
      format && !(wantsGraph && format == DataFormat::Biqmac))
    return *format;
  return byShape(file, wantsGraph);
}

} // namespace qopt

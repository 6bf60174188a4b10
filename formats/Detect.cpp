#include "formats/Detect.h"

#include "formats/Nested.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <algorithm>
#include <filesystem>
#include <map>

namespace qopt {
namespace {

const WarningHandler silent = [](const Diagnostic &) {};

std::optional<DataFormat> byExtension(const Detection &sought) {
  const std::string extension = sought.extension();
  for (size_t row = 0; row < allDataReaders().size(); ++row)
    if (std::ranges::count(allDataReaders()[row].extensions, extension) > 0)
      return static_cast<DataFormat>(row);
  return std::nullopt;
}

bool hasNearEnd(const SourceFile &file, std::string_view word) {
  constexpr size_t sampledBytes = 1 << 20;
  const std::string_view text = file.text;
  return lowered(text.substr(text.size() - std::min(text.size(), sampledBytes))).rfind(word) !=
         std::string::npos;
}

/// GML may have the bracket of its graph on the next line.
bool isGmlBelow(Rows rows) { return rows.size() == 1 && rows.next() && rows[0] == "["; }

/// QPLIB starts with a name, a type of three letters, and the sense.
bool looksLikeQplib(const SourceFile &file) {
  Rows rows(file, silent, "#%!", CellStyle::Blanks);
  if (!rows.next() || !rows.next())
    return false;
  const std::string type = lowered(rows[0]);
  return type.size() == 3 && type.find_first_of("ldcq") == 0 &&
         type.find_first_of("cbmig", 1) == 1 && type.find_first_of("nbldcq", 2) == 2 &&
         rows.next() && (rows.has(0, "minimize") || rows.has(0, "maximize"));
}

/// From a line that only one format has.
std::optional<DataFormat> byKeyword(const Detection &sought) {
  const SourceFile &file = sought.file;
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
    else if (text.starts_with("vartype") && !found && !byExtension(sought))
      found = DataFormat::Coo;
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
    if (first == "graph[" || (first == "graph" && (second == "[" || isGmlBelow(rows))))
      return DataFormat::Gml;
    if (first.starts_with("edge_weight_type") || first == "node_coord_section")
      return DataFormat::Tsplib;
    if ((first.starts_with("min:") || first.starts_with("max:")) &&
        byExtension(sought) != DataFormat::Lp)
      return DataFormat::Opb;
    // "Max" may as well be a node.
    if (isAmong(first, {"minimize", "maximize", "minimise", "maximise"}) ||
        (isAmong(first, {"min", "max", "minimum", "maximum"}) && !sought.wantsGraph &&
         hasNearEnd(file, "end") && !byExtension(sought)))
      return hasNearEnd(file, "endata") ? DataFormat::Mps : DataFormat::Lp;
  }
  // A matrix may state its variables too.
  return found == DataFormat::Coo && rows.size() > 3 ? std::nullopt : found;
}

} // namespace

std::string Detection::extension() const {
  std::filesystem::path path = lowered(file.name);
  for (const char *packing : {".gz", ".xz", ".bz2", ".zst"})
    if (path.extension() == packing)
      path.replace_extension();
  return path.extension().string();
}

DataFormat detectFormat(const Detection &sought) {
  const std::string_view text = sought.file.text;
  const size_t first = std::min(text.find_first_not_of(" \t\n"), text.size());
  const std::optional<DataFormat> named = byExtension(sought);
  // Its letters include brackets.
  if (named == DataFormat::Graph6)
    return *named;
  if (text.substr(first).starts_with('<') && text.find("<graphml") != std::string_view::npos)
    return DataFormat::GraphMl;
  if (!named || named == DataFormat::Edges)
    refuseOtherText(sought);
  if (looksNested(text) || (sought.extension() == ".json" && text.substr(first).starts_with('[')))
    return detectNested(sought);
  if (named == DataFormat::Qplib || looksLikeQplib(sought.file))
    return DataFormat::Qplib;
  if (const auto format = byKeyword(sought))
    return *format;
  if (named && !(sought.wantsGraph && named == DataFormat::Biqmac))
    return *named;
  if (text.substr(first).starts_with("<?xml"))
    sought.fail("this is XML, of which qopt reads only GraphML");
  if (looksLikePauliList(sought.file, sought.wantsGraph))
    return DataFormat::Pauli;
  if (sought.wantsGraph && looksLikeGraph6(text))
    return DataFormat::Graph6;
  return detectByShape(sought);
}

} // namespace qopt

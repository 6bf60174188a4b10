#include "driver/study/OptimaTable.h"

#include "core/Numbers.h"
#include "formats/Csv.h"
#include "formats/Sheet.h"

#include <algorithm>
#include <filesystem>

namespace qopt::studies {
namespace {

using Words = std::initializer_list<std::string_view>;

/// "Best known" and "best_known" are one word.
std::string wordOf(std::string_view cell) {
  std::string word = lowered(cell);
  std::erase_if(word, [](char letter) { return letter == ' ' || letter == '_' || letter == '-'; });
  return word;
}

bool isOneOf(std::string_view cell, Words words) {
  return std::ranges::count(words, wordOf(cell)) > 0;
}

std::vector<size_t> columnsNamed(const Sheet &sheet, Words names) {
  std::vector<size_t> columns;
  for (size_t column = 0; column < sheet.header.size(); ++column)
    if (isOneOf(sheet.header[column], names))
      columns.push_back(column);
  return columns;
}

const Words fileColumns{"file",         "filename", "path",  "instance",
                        "instancename", "name",     "graph", "problem"};

size_t valueColumnOf(const Sheet &sheet, const std::string &wanted, size_t nameColumn) {
  const std::string word = wordOf(wanted);
  std::vector<size_t> found =
      wanted.empty()
          ? columnsNamed(sheet, {"optimum", "optimal", "optimalvalue", "opt", "best", "bestknown",
                                 "bestknownvalue", "bestobjectivevalue", "bks", "objective",
                                 "value", "published", "publishedobjective", "energy", "cut",
                                 "maxcut", "mis", "clique"})
          : columnsNamed(sheet, {word});
  // A column named "optimal" may say whether the value is proved.
  std::erase_if(found, [&](size_t column) {
    return wanted.empty() && std::ranges::all_of(sheet.rows, [&](const Rows::Row &row) {
             return column >= row.size() || row[column].empty() || isText(row[column]);
           });
  });
  if (found.size() == 1)
    return found.front();
  // Under an unknown heading, the second of two columns may hold anything, such as sizes.
  if (wanted.empty() && sheet.header.empty() && sheet.width() == 2)
    return 1 - nameColumn;
  const std::vector<std::string> names(sheet.header.begin(), sheet.header.end());
  sheet.in.failAt(names.empty() ? 0 : sheet.in.offsetOf(sheet.header[0]),
                  wanted.empty() || !found.empty() ? "it is not clear which column has the optima"
                                                   : "there is no column " + quote(wanted),
                  names.empty() ? "give the table a header such as: file,optimum"
                                : "give --optima-column one of " + join(names, ", "));
}

std::string nameIn(std::string_view cell) {
  std::string name = Rows::textOf(cell);
  name = textOfFormula(name).value_or(name);
  std::ranges::replace(name, '\\', '/');
  while (name.starts_with("./") || name.starts_with("../"))
    name.erase(0, name.find('/') + 1);
  return name;
}

} // namespace

OptimaTable::OptimaTable(SourceFile given, const std::string &valueColumn,
                         std::span<const std::string> inputs, const WarningHandler &warn)
    : file(std::move(given)) {
  Sheet sheet(file, warn);
  if (sheet.header.empty() && !sheet.rows.empty() && std::ranges::all_of(sheet.rows[0], isText))
    sheet.promoteHeader();
  if (sheet.rows.empty())
    sheet.in.failAt(0, "this table has no rows");
  std::vector<size_t> naming;
  for (const std::string &input : inputs)
    if (naming.empty() && !(naming = columnsNamed(sheet, {wordOf(input)})).empty())
      namingInput = input;
  if (!inputs.empty() && naming.empty())
    sheet.in.failAt(0, "no column of this table is named as a swept input",
                    "without files, rows are told apart by one of " + join(inputs, ", "));
  for (const std::string_view name : fileColumns)
    if (naming.empty())
      naming = columnsNamed(sheet, {name});
  const size_t nameColumn = naming.empty() ? 0 : naming.front();
  const size_t column = valueColumnOf(sheet, valueColumn, nameColumn);
  const std::vector<size_t> proofs = columnsNamed(
      sheet, {"proved", "proven", "status", "optimal", "provedoptimal", "optimumproved"});

  for (const Rows::Row &row : sheet.rows) {
    if (!sheet.header.empty() && row.size() > sheet.header.size())
      sheet.in.failAt(sheet.in.offsetOf(row.back()), "this row has " + countOf(row.size(), "cell") +
                                                         ", but the header has " +
                                                         std::to_string(sheet.header.size()));
    if (column >= row.size() || isOneOf(row[column], {"", "na", "n/a", "?", "unknown"}))
      continue;
    if (nameColumn >= row.size() || row[nameColumn].empty())
      sheet.in.failAt(sheet.in.offsetOf(row[column]), "this optimum has no name beside it");
    const bool isProved = std::ranges::any_of(proofs, [&](size_t proof) {
      return proof != column && proof < row.size() &&
             isOneOf(row[proof],
                     {"true", "yes", "y", "1", "optimal", "proved", "proven", "provedoptimal"});
    });
    entries.push_back({nameIn(row[nameColumn]), sheet.in.real(row[column], "an optimum"), isProved,
                       sheet.in.offsetOf(row[nameColumn])});
  }
}

const OptimaTable::Entry *OptimaTable::find(const std::string &name) const {
  namespace fs = std::filesystem;
  std::vector<std::string> spellings;
  std::error_code ignored;
  for (fs::path path = fs::absolute(name, ignored).lexically_normal();; path.replace_extension()) {
    spellings.push_back(path.string());
    // The ".5" of "g_0.5" is no extension.
    if (const std::string extension = path.extension().string();
        extension.empty() || parseInt(extension.substr(1)))
      break;
  }
  const auto matches = [&](const Entry &entry) {
    if (!namingInput.empty())
      return entry.name == name || (parseReal(name) && parseDecimal(entry.name) == parseReal(name));
    return entry.name == name || std::ranges::any_of(spellings, [&](const std::string &path) {
             return path == entry.name || path.ends_with("/" + entry.name);
           });
  };
  const Entry *found = nullptr;
  for (const Entry &entry : entries) {
    if (!matches(entry))
      continue;
    if (found && found->name == entry.name && found->value != entry.value)
      throw Error(Diagnostic{.place = file.excerptAtOffset(entry.offset),
                             .message = quote(entry.name) + " has another optimum further up"});
    if (!found || entry.name.size() > found->name.size())
      found = &entry;
  }
  return found;
}

} // namespace qopt::studies

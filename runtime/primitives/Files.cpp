#include "formats/Files.h"
#include "formats/Sheet.h"
#include "runtime/CsvCell.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/Conversion.h"
#include "runtime/values/State.h"
#include "runtime/values/Values.h"

#include <algorithm>

namespace qopt {
namespace {

/// A path in a program is relative to the program, and one from --set to the working folder.
std::string resolved(const Text &path) {
  const Run &run = Run::current();
  const bool isGiven = std::ranges::any_of(run.settings.inputs, [&](const auto &input) {
    const auto *list = std::get_if<Datum::List>(&input.second.value);
    return input.second == Datum{path.value} ||
           (list && std::ranges::count(*list, Datum{path.value}) > 0);
  });
  return isGiven ? path.value : run.sources.resolve(run.ownSite(), path.value);
}

template <bool AsText>
Ref<Sequence> readColumn(const Text &path, const Text &name) {
  const SourceFile file = readDataFile(resolved(path));
  Sheet sheet(file, Run::current().settings.warn, true);
  Ref<Sequence> items = make<Sequence>(AsText ? "[o" : "[r", 0);
  for (const std::string_view cell : sheet.column(name.value))
    items->append(AsText ? make<Text>(Rows::textOf(cell)).leak()
                         : Real::of(sheet.in.real(cell, "a number")).bits);
  return items;
}

void writeTable(const Text &path, const Sequence &rows, const Sequence &header) {
  std::vector<std::string> names;
  for (size_t column = 0; column < header.size(); ++column)
    names.push_back(header.objectAt<Text>(column).value);
  std::vector<std::vector<std::string>> lines;
  std::vector<std::string> fields;
  for (size_t index = 0; index < rows.size(); ++index) {
    Polling::poll();
    const Datum row = toDatum(rows, index);
    if (index == 0)
      fields = row.names;
    if (row.names != fields)
      throw Error("row " + std::to_string(index) + " has other keys than row 0");
    const auto *cells = std::get_if<Datum::List>(&row.value);
    std::ranges::transform(cells ? std::span(*cells) : std::span(&row, 1),
                           std::back_inserter(lines.emplace_back()), csvCellOf);
    if (const size_t width = names.empty() ? lines[0].size() : names.size();
        lines.back().size() != width)
      throw Error("row " + std::to_string(index) + " has " + countOf(lines.back().size(), "cell") +
                  ", but " + (names.empty() ? "row 0" : "the header") + " has " +
                  std::to_string(width));
  }
  if (names.empty())
    names = std::move(fields);
  if (!names.empty())
    std::ranges::transform(names, std::back_inserter(*lines.emplace(lines.begin())), csvTextCell);

  Run &run = Run::current();
  if (!run.settings.cluster || run.settings.cluster->rank == 0) {
    const std::string place = resolved(path);
    run.settings.onWrite(place);
    requireWritable(place);
    writeFiles({{place, csvText(lines)}});
  }
  run.checkpoint(); // The other ranks wait here, since they may go on to read the file.
}

Ref<StateValue> readCircuit(const Text &path, const Sequence &names, const Sequence &values,
                            const Text &format) {
  Run &run = Run::current();
  if (names.size() != values.size())
    throw Error("there are " + countOf(names.size(), "name") + ", but " +
                countOf(values.size(), "value"));
  ImportRequest request{.file = readDataFile(resolved(path)),
                        .format = format.value,
                        .isSymbolic = run.settings.isSymbolic && run.openSearches == 0,
                        .warn = [&run](Diagnostic warning) { run.warnOnce(std::move(warning)); }};
  for (size_t index = 0; const double value : numbersOf(values))
    request.values[names.objectAt<Text>(index++).value] = value;
  return make<StateValue>(run.compiler.importCircuit(request));
}

} // namespace

std::vector<Primitive> filePrimitives() {
  return {
      bind<[](const Text &path, const Text &type) {
        const Run &run = Run::current();
        return Any{fromDatum({run.sources.resolve(run.site, path.value)}, type.value)};
      }>("read_beside"),
      bind<[](const Text &path) {
        return Ref<Sequence>::adopt(fromDatum({resolved(path)}, "real[][]"));
      }>("read_table"),
      bind<[](const Text &path) {
        return Ref<GraphValue>::adopt(fromDatum({resolved(path)}, "graph"));
      }>("read_graph"),
      bind<writeTable>("write_table"),
      bind<readCircuit>("read_circuit"),
      bind<readColumn<false>>("read_column"),
      bind<readColumn<true>>("read_text_column"),
  };
}

} // namespace qopt

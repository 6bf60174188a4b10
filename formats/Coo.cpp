#include "core/Pauli.h"
#include "formats/Polynomials.h"
#include "formats/Readers.h"
#include "formats/Rows.h"

#include <algorithm>

// Rows of `i j value`, in which each entry counts once and `i i` is a linear term: dimod's COO
// text, and Qubist's Ising files, which start with the numbers of qubits and entries.

namespace qopt {
namespace {

/// Where i, j and the value are, under the header that is the current row.
std::array<size_t, 3> namedColumns(const Rows &in) {
  const auto find = [&](std::initializer_list<std::string_view> names) {
    for (const std::string_view name : names)
      for (size_t cell = 0; cell < in.size(); ++cell)
        if (in.has(cell, name))
          return cell;
    return in.size();
  };
  const size_t first = find({"i", "u", "row", "source", "from", "head", "node1"});
  const size_t second = find({"j", "v", "col", "column", "target", "to", "tail", "node2"});
  const size_t value = find({"value", "weight", "bias", "coefficient", "coeff", "w"});
  const bool namesEnds = first < in.size() && second < in.size();
  if (namesEnds && (value < in.size() || in.size() == 3))
    return {first, second, value < in.size() ? value : 3 - first - second};
  if (in.size() > 3)
    in.fail("nothing says which columns hold the entries", "name them 'i', 'j' and 'value'");
  return value < 2 ? std::array<size_t, 3>{1 - value, 2, value} : std::array<size_t, 3>{0, 1, 2};
}

} // namespace

Model readCoo(const SourceFile &file, bool isQubist, const ReadOptions &options,
              const WarningHandler &warn) {
  Rows in(file, warn, "#%", CellStyle::Fields);
  ObjectiveComments comments(in, false);
  in.onComment = [&](std::string_view comment) { comments.read(comment); };
  const auto isHeader = [&] {
    Rows below = in;
    below.onComment = [](std::string_view) {};
    const auto isName = [](std::string_view cell) { return cell.empty() || isNoteText(cell); };
    return in.size() > 2 && std::ranges::all_of(in.cells(), isName) && below.next() &&
           below.size() > 2 && !std::ranges::all_of(below.cells(), isName);
  };
  in.skipTitle(
      [&] { return in.isNumeric() || (in.size() > 2 && !isText(in.cells().back())) || isHeader(); },
      "an entry 'i j value'");
  const size_t header = in.offset();
  // One number alone counts the variables or the entries.
  std::optional<size_t> either;
  if (in.size() == 1 && !isQubist) {
    either = in.integer(0, "a count", 0, INT32_MAX);
    in.expectRow("an entry 'i j value'");
  }
  std::optional<size_t> declared;
  int64_t largest = qubitLimit;
  std::array<size_t, 3> columns{0, 1, 2};
  size_t width = 3;
  if (isQubist || in.size() == 2) {
    in.requireCells(2, 2, "the numbers of variables and entries");
    largest = in.integer(0, "a number of variables", 0, qubitLimit);
    declared = in.integer(1, "a number of entries", 0, INT32_MAX);
    in.skipColumnNames();
    in.next();
  } else if (isHeader()) {
    columns = namedColumns(in);
    width = in.size();
    in.next();
  } else if (in.size() > 3) {
    // Empty columns may lie between the three.
    std::vector<size_t> filled;
    for (size_t cell = 0; cell < in.size(); ++cell)
      if (!in[cell].empty())
        filled.push_back(cell);
    if (filled.size() == 3) {
      std::ranges::copy(filled, columns.begin());
      width = in.size();
    }
  }

  LabelledTerms terms;
  std::optional<bool> hasNames;
  const auto variableAt = [&](size_t cell) {
    if (in[cell].empty())
      in.fail("an entry needs two variables");
    hasNames = hasNames.value_or(isText(in[columns[0]]) || isText(in[columns[1]]));
    return terms.variableOf(*hasNames ? Rows::textOf(in[cell])
                                      : std::to_string(in.integer(cell, "an index", 0, largest)));
  };
  for (; in.size() > 0; in.next()) {
    in.requireCells(std::ranges::max(columns) + 1, width, "an entry 'i j value'");
    terms.add({variableAt(columns[0]), variableAt(columns[1])}, in.real(in[columns[2]], "a value"));
  }
  const size_t count = terms.termCount();
  if (either && either != terms.variableCount())
    declared = either;
  if (declared)
    in.requireCount(header, *declared, count, "entry");
  Model model = terms.finish(comments.kind ? *comments.kind
                             : isQubist    ? VariableKind::Spin
                                           : requireVariableKind(in, options));
  model.objectiveOrigin = header;
  if (const size_t repeats = count - model.objective.terms().size(); repeats > 0)
    in.warnAt(header, "added up the values of " + countOf(repeats, "repeated or mirrored entry"));
  comments.applyTo(model);
  return model;
}

} // namespace qopt

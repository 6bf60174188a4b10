#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Detect.h"
#include "formats/PauliSum.h"
#include "formats/Readers.h"
#include "formats/Sheet.h"

#include <algorithm>

// Sums of Pauli strings, as Qiskit, OpenFermion and PennyLane print them, or as a table.

namespace qopt {
namespace {

const WarningHandler silent = [](const Diagnostic &) {};

bool isLabel(std::string_view text) {
  return !text.empty() && text.find_first_not_of("IXYZ") == std::string_view::npos;
}

bool isCoefficient(std::string_view cell) {
  return parseDecimal(cell) || cell.ends_with("0j") || cell.ends_with("0j)");
}

void addNested(PauliSum &sum, const Nested &label, const Nested *qubits,
               const Nested *coefficient) {
  const NestedReading &in = sum.in;
  if (qubits) {
    for (size_t index = 0; const Nested &qubit : in.list(*qubits, label.source.size()))
      sum.addLetter(label.source[index++], in.integer(qubit, "a qubit", 0, qubitLimit - 1));
  } else {
    if (!isPauliLabel(label))
      in.fail(label, "expected a label such as IZZ");
    sum.addLabel(label.source);
  }
  if (coefficient && !coefficient->isScalar())
    in.fail(*coefficient, "expected a coefficient");
  sum.addTerm(coefficient ? sum.coefficientOf(coefficient->source) : 1);
}

/// {label: c}, [(label, c)], [(letters, qubits, c)], or the labels and then the coefficients.
void readNested(PauliSum &sum) {
  const NestedReading &in = sum.in;
  const Nested root = in.parse(in.file.text);
  const Nested *labels = root.find({"paulis", "labels"});
  const Nested *values = labels ? &in.member(root, {"coeffs", "coefficients"}) : nullptr;
  if (root.isList() && root.items.size() == 2 && root.items[1].isList() &&
      std::ranges::all_of(root.items[0].items, isPauliLabel) && root.items[0].isList()) {
    labels = root.items.data();
    values = &root.items[1];
  }
  if (labels) {
    for (size_t index = 0; const Nested &value : in.list(*values, in.list(*labels).size()))
      addNested(sum, labels->items[index++], nullptr, &value);
    return;
  }
  for (size_t index = 0; index < root.items.size(); ++index) {
    const Nested &item = root.items[index];
    if (root.isMapping() && root.keys[index].isList()) {
      for (const Nested &factor : root.keys[index].items)
        sum.addLetter(*in.list(factor, 2)[1].source.data(),
                      in.integer(factor.items[0], "a qubit", 0, qubitLimit - 1));
      sum.addTerm(sum.coefficientOf(item.source));
    } else if (root.isMapping()) {
      addNested(sum, root.keys[index], nullptr, &item);
    } else if (item.isScalar()) {
      addNested(sum, item, nullptr, nullptr);
    } else {
      const bool isSparse = item.items.size() == 3;
      const std::vector<Nested> &parts = in.list(item, isSparse ? 3 : 2);
      const bool isSwapped = !isSparse && isPauliLabel(parts[1]);
      addNested(sum, parts[isSwapped], isSparse ? &parts[1] : nullptr,
                isSwapped ? parts.data() : &parts.back());
    }
  }
}

/// Whether most of the first rows have one label and a coefficient, and no arithmetic.
bool isTable(const SourceFile &file) {
  constexpr size_t sampledRows = 12;
  size_t count = 0;
  size_t fitting = 0;
  bool hasLongLabel = false;
  for (Rows rows(file, silent, "#%", CellStyle::Fields); count < sampledRows && rows.next();) {
    const Rows::Row &row = rows.cells();
    if (std::ranges::any_of(row, [](std::string_view cell) {
          return cell == "+" || cell == "-" || cell.find_first_of("*[") != std::string_view::npos;
        }))
      return false;
    const bool hasCoefficient = std::ranges::any_of(row, isCoefficient);
    const bool fits = hasCoefficient && std::ranges::count_if(row, isLabel) == 1;
    ++count;
    fitting += fits;
    hasLongLabel |= fits && std::ranges::find_if(row, isLabel)->size() > 1;
  }
  return hasLongLabel && 2 * fitting >= count;
}

void readTable(PauliSum &sum, const WarningHandler &warn) {
  Sheet sheet(sum.in.file, warn);
  if (sheet.header.empty() && !sheet.rows.empty() &&
      std::ranges::none_of(sheet.rows[0], isCoefficient) &&
      std::ranges::none_of(sheet.rows[0], isLabel))
    sheet.promoteHeader();
  const auto sample = std::ranges::find_if(sheet.rows, [](const Rows::Row &row) {
    return std::ranges::any_of(row, isLabel) && std::ranges::any_of(row, isCoefficient);
  });
  if (sample == sheet.rows.end())
    sheet.in.failAt(0, "expected rows of a label and a coefficient");
  // A term whose coefficient is damaged must not pass as a title or a header.
  for (Rows above(sum.in.file, silent, "#%", CellStyle::Fields);
       above.next() && above.offsetOf(above.cells().back()) < sheet.in.offsetOf(sheet.rows[0][0]);)
    if (std::ranges::any_of(above.cells(),
                            [](auto cell) { return cell.size() > 1 && isLabel(cell); }))
      above.fail("expected a coefficient beside this label");
  const auto named = sheet.findColumn({"coeff", "coeffs", "coefficient", "weight", "value"});
  if (!named && std::ranges::count_if(*sample, isCoefficient) > 1)
    sheet.in.failAt(sheet.in.offsetOf(sample->front()), "this row has several numbers",
                    "add a header in which the right column is named 'coefficient'");
  const size_t label = std::ranges::find_if(*sample, isLabel) - sample->begin();
  const size_t value =
      named.value_or(std::ranges::find_if(*sample, isCoefficient) - sample->begin());
  for (const Rows::Row &row : sheet.rows) {
    if (row.size() <= std::max(label, value) || row[label].empty() ||
        row.size() > std::max(sheet.header.size(), sheet.width()))
      sheet.in.failAt(sheet.in.offsetOf(row.back()), "expected a label and its coefficient");
    sum.addLabel(row[label]);
    const std::string_view cell = row[value];
    const size_t bracket = cell.starts_with('(') && cell.ends_with("j)");
    sum.addTerm(bracket == 1 || cell.ends_with('j')
                    ? sum.coefficientOf(cell.substr(bracket, cell.size() - 2 * bracket))
                    : sheet.in.real(cell, "a coefficient"));
  }
}

} // namespace

bool isPauliLabel(const Nested &value) {
  return value.kind == Nested::Kind::Text && isLabel(value.source);
}

bool isPauliProduct(const Nested &key) {
  return !key.items.empty() && std::ranges::all_of(key.items, [](const Nested &factor) {
    return factor.items.size() == 2 && factor.items[0].isNumber() && isPauliLabel(factor.items[1]);
  });
}

bool looksLikePauliList(const SourceFile &file, bool wantsGraph) {
  constexpr size_t sampledLines = 8;
  constexpr size_t sampledBytes = 1000;
  if (isTable(file))
    return true;
  // `Z0 Z1 0.5` and `Z[0] Z[1]` may be edges, and `Z0 Z1` above numbers may head a matrix.
  const std::string start = file.text.substr(0, sampledBytes);
  const bool hasProduct =
      start.find('*') != std::string::npos || start.find(" [") != std::string::npos;
  if (wantsGraph && (!hasProduct || start.find_first_of("0123456789") > start.find_first_of("XYZ")))
    return false;
  PauliSum sum(file, silent, false);
  try {
    readPauliExpression(sum, sampledLines);
  } catch (const Error &) {
    Polling::poll();
    if (!hasProduct)
      return false;
  }
  return sum.terms > sum.constants && (hasProduct || sum.constants < 2);
}

void readPauliSum(PauliSum &sum, const WarningHandler &warn) {
  if (looksNested(sum.in.file.text))
    readNested(sum);
  else if (isTable(sum.in.file))
    readTable(sum, warn);
  else
    readPauliExpression(sum);
}

Model readPauliList(const SourceFile &file, const WarningHandler &warn) {
  PauliSum sum(file, warn, true);
  readPauliSum(sum, warn);
  return sum.finish();
}

} // namespace qopt

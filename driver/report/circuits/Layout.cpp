#include "driver/report/circuits/Layout.h"

#include "core/Diagnostic.h"
#include "driver/report/Svg.h"

#include <algorithm>

namespace qopt::report {
namespace {

using Kind = Diagram::Operation::Kind;
using Symbol = Pin::Symbol;

constexpr double widestLabel = 250;

Pin pinOf(const Diagram::Operation &operation, size_t index) {
  const auto &[kind, words, qubits, controls] = operation;
  if (index < controls || (controls > 0 && words == "Z"))
    return {.symbol = Symbol::Control};
  if (controls > 0 && words == "X")
    return {.symbol = Symbol::Target};
  if (words == "SWAP")
    return {.symbol = Symbol::Cross};
  return {.symbol = kind == Kind::Block         ? Symbol::Block
                    : kind == Kind::Measurement ? Symbol::Meter
                                                : Symbol::Box,
          .label = shortened(printable(words), widestLabel) +
                   (kind == Kind::Ordered ? ":" + std::to_string(index) : "")};
}

Shape shapeOf(const Diagram &diagram, const Diagram::Operation &operation) {
  Shape shape;
  std::vector<std::string> hidden;
  for (size_t index = 0; const uint32_t qubit : operation.qubits) {
    Pin pin = pinOf(operation, index++);
    pin.wire = std::ranges::lower_bound(diagram.wires, qubit) - diagram.wires.begin();
    if (diagram.shows(qubit))
      shape.pins.push_back(std::move(pin));
    else
      hidden.push_back(nameOfQubit(diagram, qubit));
  }
  std::ranges::sort(shape.pins, {}, &Pin::wire);
  if (hidden.empty())
    return shape;
  // The first pin names the partners that have no wire.
  Pin &pin = shape.pins.front();
  if (pin.label.empty())
    pin = {pin.wire, Symbol::Box,
           pin.symbol == Symbol::Control  ? "●"
           : pin.symbol == Symbol::Target ? "⊕"
                                          : "×"};
  pin.label += " with " + shortened(join(hidden, " "), widestLabel / 2);
  return shape;
}

/// Each operation goes as far left as those before it allow.
std::vector<Column> columnsOf(const Diagram &diagram) {
  std::vector<Column> columns;
  // Wire w is row 2w + 1. The border of a block also takes the rows between wires.
  std::vector<size_t> firstFree(2 * diagram.wires.size() + 1);
  for (const Diagram::Operation &operation : diagram.operations) {
    if (operation.kind == Kind::Section) {
      columns.push_back({.caption = shortened(printable(operation.label), widestLabel)});
      std::ranges::fill(firstFree, columns.size());
      continue;
    }
    Shape shape = shapeOf(diagram, operation);
    const size_t border = operation.kind == Kind::Block;
    const std::span rows(firstFree.data() + 2 * shape.pins.front().wire + 1 - border,
                         firstFree.data() + 2 * shape.pins.back().wire + 2 + border);
    const size_t column = std::ranges::max(rows);
    std::ranges::fill(rows, column + 1);
    columns.resize(std::max(columns.size(), column + 1));
    columns[column].shapes.push_back(std::move(shape));
  }
  return columns;
}

std::string omissionOf(const Diagram &diagram, size_t shown) {
  std::string note = "Left out: ";
  if (diagram.wires.size() < diagram.allQubits)
    note += std::to_string(diagram.allQubits - diagram.wires.size()) + " of the " +
            countOf(diagram.allQubits, "qubit") + " and ";
  return note + std::to_string(diagram.allOperations - shown) + " of the " +
         countOf(diagram.allOperations, "operation") +
         ". Run or compile with --draw-all to see everything.";
}

} // namespace

std::optional<std::pair<size_t, size_t>> Shape::block() const {
  std::optional<std::pair<size_t, size_t>> ends;
  for (const Pin &pin : pins)
    if (pin.symbol == Symbol::Block)
      ends = {ends ? ends->first : pin.wire, pin.wire};
  return ends;
}

std::string nameOfQubit(const Diagram &diagram, uint32_t qubit) {
  return (diagram.isPhysical ? "$" : "q") + std::to_string(qubit);
}

Layout::Layout(const Diagram &diagram, const Measures &measures) : folds(1), notes(diagram.key) {
  std::vector<Column> columns = columnsOf(diagram);
  for (Column &column : columns) {
    column.width = measures.barrier;
    for (const Shape &shape : column.shapes)
      for (const Pin &pin : shape.pins)
        column.width = std::max(column.width, measures.widthOfPin(pin));
  }
  size_t shown = 0;
  size_t used = 0;
  size_t endOfCaption = 0;
  for (size_t index = 0; index < columns.size(); ++index) {
    Column &column = columns[index];
    size_t needed = column.width;
    if (column.shapes.empty()) {
      // A barrier clears the last caption, and stays with the column that follows it.
      used = std::max(used, endOfCaption);
      needed += std::max(measures.widthOfCaption(column.caption),
                         index + 1 < columns.size() ? columns[index + 1].width : 0);
    }
    if (used + needed > measures.room && !folds.back().empty()) {
      isCutShort = !diagram.isUnlimited && folds.size() >= measures.mostFolds;
      if (isCutShort)
        break;
      folds.emplace_back();
      used = endOfCaption = 0;
    }
    column.left = std::exchange(used, used + column.width);
    if (!column.caption.empty())
      endOfCaption = used + measures.widthOfCaption(column.caption);
    shown += column.shapes.size();
    folds.back().push_back(std::move(column));
  }
  if (shown < diagram.allOperations || diagram.wires.size() < diagram.allQubits)
    notes.push_back(omissionOf(diagram, shown));
}

} // namespace qopt::report

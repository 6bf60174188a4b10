#include "core/Diagnostic.h"
#include "driver/report/Svg.h"
#include "driver/report/circuits/Layout.h"

namespace qopt::report {
namespace {

using Symbol = Pin::Symbol;

/// A cell for each column of the terminal. A square character has an empty one after it.
std::vector<std::string> cellsOf(std::string_view words) {
  std::vector<std::string> cells;
  for (const std::string &character : charactersOf(words)) {
    cells.push_back(character);
    if (isSquare(character))
      cells.emplace_back();
  }
  return cells;
}

std::string textOf(const Pin &pin) {
  return pin.symbol == Symbol::Control  ? "●"
         : pin.symbol == Symbol::Target ? "⊕"
         : pin.symbol == Symbol::Cross  ? "×"
         : pin.symbol == Symbol::Meter  ? "┤M→" + pin.label + "├"
         : pin.symbol == Symbol::Block  ? "┤ " + pin.label + " ├"
                                        : "┤" + pin.label + "├";
}

/// One fold. Row 0 has the captions, and wire w is row 2w + 2.
class Canvas {
public:
  Canvas(size_t wires, size_t width) : rows(2 * wires + 2) {
    for (size_t wire = 0; wire < wires; ++wire)
      rows[rowOf(wire)].assign(width, "─");
  }

  void draw(const Column &column) {
    const size_t middle = column.left + column.width / 2;
    if (column.shapes.empty()) {
      write(0, middle, column.caption.empty() ? "" : "┊" + column.caption);
      for (size_t row = column.caption.empty() ? 2 : 1; row + 1 < rows.size(); ++row)
        write(row, middle, "┊");
    }
    for (const Shape &shape : column.shapes) {
      for (size_t row = rowOf(shape.pins.front().wire); row < rowOf(shape.pins.back().wire); ++row)
        write(row, middle, row % 2 == 0 ? "┼" : "│");
      drawBlock(shape, column);
      for (const Pin &pin : shape.pins)
        if (pin.symbol != Symbol::Block)
          writeAround(rowOf(pin.wire), middle, textOf(pin));
    }
  }

  /// `margins` go before the wires, and `ending` after them.
  std::string text(const std::vector<std::string> &margins, const std::string &ending) const {
    std::string lines;
    for (size_t row = 0; row < rows.size(); ++row) {
      const bool isWire = row > 0 && row % 2 == 0;
      if (rows[row].empty() && (row < 2 || row + 1 == rows.size()))
        continue;
      if (!rows[row].empty())
        lines += isWire ? margins[row / 2 - 1] : std::string(cellsOf(margins[0]).size(), ' ');
      lines += join(rows[row], "") + (isWire ? ending : "") + "\n";
    }
    return lines;
  }

private:
  static size_t rowOf(size_t wire) { return 2 * wire + 2; }

  void write(size_t row, size_t left, const std::string &words) {
    for (const std::string &cell : cellsOf(words)) {
      rows[row].resize(std::max(rows[row].size(), left + 1), " ");
      rows[row][left++] = cell;
    }
  }
  void writeAround(size_t row, size_t middle, const std::string &words) {
    write(row, middle - cellsOf(words).size() / 2, words);
  }

  /// A wire that the block does not act on runs through it.
  void drawBlock(const Shape &shape, const Column &column) {
    const auto ends = shape.block();
    if (!ends)
      return;
    const size_t top = rowOf(ends->first) - 1;
    const size_t bottom = rowOf(ends->second) + 1;
    const auto across = [&](size_t row, std::string words, const char *inner, const char *last) {
      for (size_t cell = 3; cell < column.width; ++cell)
        words += inner;
      write(row, column.left + 1, words + last);
    };
    across(top, "┌", "─", "┐");
    for (size_t row = top + 1; row < bottom; ++row)
      row % 2 == 0 ? across(row, "┼", "─", "┼") : across(row, "│", " ", "│");
    across(bottom, "└", "─", "┘");
    const size_t middle = column.left + column.width / 2;
    for (const Pin &pin : shape.pins)
      if (pin.symbol == Symbol::Block) {
        across(rowOf(pin.wire), "┤", " ", "├");
        if (pin.wire == ends->first)
          writeAround(rowOf(pin.wire), middle, pin.label);
      }
  }

  std::vector<std::vector<std::string>> rows;
};

} // namespace

std::string textOf(const Diagram &diagram, size_t width) {
  constexpr size_t mostLines = 200;
  constexpr size_t narrowest = 20;
  const size_t indent =
      diagram.wires.empty() ? 0 : nameOfQubit(diagram, diagram.wires.back()).size() + 1;
  width = std::max(width, narrowest);
  const Layout layout(
      diagram,
      {.widthOfPin = [](const Pin &pin) { return cellsOf(textOf(pin)).size() + 1; },
       .widthOfCaption = [](const std::string &caption) { return cellsOf(caption).size(); },
       .barrier = 2,
       .room = width - indent - 3,
       .mostFolds = std::max<size_t>(mostLines / (2 * diagram.wires.size() + 1), 1)});
  std::string drawing = printable(diagram.title) + "\n";
  for (const std::vector<Column> &fold : layout.folds) {
    Canvas canvas(diagram.wires.size(),
                  fold.empty() ? 1 : fold.back().left + fold.back().width + 1);
    for (const Column &column : fold)
      canvas.draw(column);
    std::vector<std::string> margins;
    for (const uint32_t qubit : diagram.wires) {
      const std::string name = nameOfQubit(diagram, qubit);
      margins.push_back(name + std::string(indent - name.size(), ' ') +
                        (&fold == layout.folds.data() ? "─" : "«"));
    }
    if (!margins.empty())
      drawing += "\n" + canvas.text(margins, &fold != &layout.folds.back() ? "»"
                                             : layout.isCutShort           ? "…"
                                                                           : "");
  }
  drawing += layout.notes.empty() ? "" : "\n";
  const auto measure = [](std::string_view words) {
    return static_cast<double>(cellsOf(words).size());
  };
  for (const std::string &note : layout.notes)
    for (const std::string &line : wrapped(printable(note), static_cast<double>(width), measure))
      drawing += line + "\n";
  return drawing;
}

} // namespace qopt::report

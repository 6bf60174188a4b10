#include "driver/report/Svg.h"
#include "driver/report/circuits/Layout.h"

#include <algorithm>
#include <cmath>

namespace qopt::report {
namespace {

using Symbol = Pin::Symbol;

constexpr double pageWidth = 1040;
constexpr double wirePitch = 28;
constexpr double halfBox = 10;
constexpr double captionHeight = 24;
constexpr double gap = 6;
constexpr double meterWidth = 18;

double widthOfBox(const Pin &pin) {
  if (pin.label.empty())
    return 14;
  const double padding = pin.symbol == Symbol::Meter ? meterWidth + 8 : 8;
  return std::max(2 * halfBox, std::ceil(widthOf(pin.label)) + padding);
}

Html box(double left, double top, double right, double bottom, const char *fill) {
  return element("path",
                 {{"d", outline(left, top, right, bottom)}, {"fill", fill}, {"stroke", "black"}});
}

Html disc(double x, double y, double radius, const char *fill) {
  return element("circle",
                 {{"cx", x}, {"cy", y}, {"r", radius}, {"fill", fill}, {"stroke", "black"}});
}

Html drawPin(const Pin &pin, double x, double y, bool isLinked) {
  const double half = widthOfBox(pin) / 2;
  const auto frame = [&](const char *fill) {
    return box(x - half, y - halfBox, x + half, y + halfBox, fill);
  };
  switch (pin.symbol) {
  case Symbol::Control:
    return disc(x, y, 3.2, "black");
  case Symbol::Target:
    return disc(x, y, 7, "white") + stroke("M" + place(x - 7, y) + "h14m-7-7v14");
  case Symbol::Cross:
    return stroke("M" + place(x - 4, y - 4) + "l8 8m0-8l-8 8", "black", 1.4);
  case Symbol::Meter:
    return frame("#eee") + stroke("M" + place(x - half + 4, y + 4) + "a7 7 0 0 1 14 0m-7 0l6-10") +
           label(x + meterWidth / 2, y, "middle", text(pin.label));
  case Symbol::Box:
    return frame(isLinked ? "#fbe6c8" : "white") + label(x, y, "middle", text(pin.label));
  case Symbol::Block:
    break;
  }
  return {};
}

/// `top` is the height of the first wire.
Html drawShape(const Shape &shape, double x, double width, double top) {
  const auto heightOf = [&](size_t wire) { return top + wirePitch * static_cast<double>(wire); };
  Html shapes;
  if (shape.pins.size() > 1)
    shapes = stroke("M" + place(x, heightOf(shape.pins.front().wire)) + "L" +
                    place(x, heightOf(shape.pins.back().wire)));
  if (const auto ends = shape.block()) {
    const auto [first, last] = *ends;
    shapes += box(x - width / 2, heightOf(first) - halfBox, x + width / 2, heightOf(last) + halfBox,
                  "#dcecf7");
    // A wire that the block does not act on runs through it, and the label keeps clear of those.
    std::vector<const Pin *> inside;
    for (size_t wire = first; wire <= last; ++wire)
      if (const auto pin = std::ranges::find(shape.pins, wire, &Pin::wire);
          pin != shape.pins.end() && pin->symbol == Symbol::Block)
        inside.push_back(&*pin);
      else
        shapes += stroke("M" + place(x - width / 2, heightOf(wire)) + "h" + formatReal(width));
    const double y = inside.size() == last - first + 1 ? (heightOf(first) + heightOf(last)) / 2
                                                       : heightOf(first);
    shapes += label(x, y, "middle", text(inside.front()->label));
  }
  for (const Pin &pin : shape.pins)
    shapes += drawPin(pin, x, heightOf(pin.wire), shape.pins.size() > 1);
  return element("g", {{"class", "operation"}}, shapes);
}

} // namespace

Html svgOf(const Diagram &diagram) {
  constexpr double mostHeight = 2000;
  const double left = diagram.wires.empty()
                          ? 0
                          : std::ceil(widthOf(nameOfQubit(diagram, diagram.wires.back()))) + 16;
  const double depth = wirePitch * (static_cast<double>(diagram.wires.size()) - 1);
  const double foldHeight = captionHeight + depth + 2 * halfBox + 12;
  const Layout layout(
      diagram,
      {.widthOfPin = [](const Pin &pin) { return static_cast<size_t>(widthOfBox(pin) + gap); },
       .widthOfCaption =
           [](const std::string &words) { return static_cast<size_t>(widthOf(words)); },
       .barrier = 14,
       .room = static_cast<size_t>(pageWidth - left - 30),
       .mostFolds = static_cast<size_t>(std::max(mostHeight / foldHeight, 1.0))});
  Html shapes;
  double width = layout.notes.empty() ? 0 : pageWidth / 2;
  double height = 0;
  for (const std::vector<Column> &fold : layout.folds) {
    const double top = height + captionHeight + halfBox;
    const double right =
        left + 2 * gap +
        (fold.empty() ? 0 : static_cast<double>(fold.back().left + fold.back().width));
    const bool goesOn = &fold != &layout.folds.back() || layout.isCutShort;
    for (double y = top; const uint32_t qubit : diagram.wires) {
      shapes += label(left - gap, y, "end", text(nameOfQubit(diagram, qubit))) +
                stroke("M" + place(left, y) + "L" + place(right, y), "#555");
      if (goesOn)
        shapes += label(right + 2, y - 3, "start", text("…"));
      y += wirePitch;
    }
    for (const Column &column : fold) {
      const auto room = static_cast<double>(column.width);
      const double x = left + gap + static_cast<double>(column.left) + room / 2;
      for (const Shape &shape : column.shapes)
        shapes += drawShape(shape, x, room - gap, top);
      if (!column.shapes.empty())
        continue;
      shapes += element("g", {{"stroke-dasharray", "3 3"}},
                        stroke("M" + place(x, height + 8) + "L" + place(x, top + depth + halfBox),
                               "#888")) +
                label(x + 4, height + 13, "start", text(column.caption));
      width = std::max(width, x + 8 + widthOf(column.caption));
    }
    width = std::max(width, right + 18);
    height += foldHeight;
  }
  return picture(width, height, diagram.title, shapes, layout.notes);
}

} // namespace qopt::report

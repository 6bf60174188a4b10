#include "core/Pauli.h"
#include "core/Polling.h"
#include "formats/Detect.h"
#include "formats/GraphBuilder.h"
#include "formats/Readers.h"

#include <algorithm>
#include <bit>

// nauty's graph6 and sparse6: a graph on each line, with six bits in each character.

namespace qopt {
namespace {

constexpr char firstLetter = '?';
constexpr size_t bitsPerLetter = 6;

bool isLetter(char letter) { return letter >= firstLetter && letter <= '~'; }

class Bits {
public:
  explicit Bits(std::string_view letters) : letters(letters) {}

  size_t left() const { return bitsPerLetter * letters.size() - position; }

  /// Past the end, the bits are 0.
  uint64_t take(size_t count) {
    uint64_t value = 0;
    for (; count > 0; --count) {
      value <<= 1;
      if (left() == 0)
        continue;
      value |= (letters[position / bitsPerLetter] - firstLetter) >>
                   (bitsPerLetter - 1 - position % bitsPerLetter) &
               1;
      ++position;
    }
    return value;
  }

  uint64_t takeSize() {
    const size_t marks = letters.starts_with("~~") ? 2 : letters.starts_with('~');
    take(marks * bitsPerLetter);
    return take(bitsPerLetter * (marks == 0 ? 1 : 3 * marks));
  }

  /// Whether what is left is one bit for each pair of nodes, and padding.
  bool fitsPairsOf(uint64_t nodes) const {
    return nodes <= qubitLimit && left() - nodes * (nodes - 1) / 2 < bitsPerLetter;
  }

private:
  std::string_view letters;
  size_t position = 0;
};

std::vector<std::string_view> linesOf(std::string_view text) {
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    Polling::poll();
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(line.size() + 1, text.size()));
    for (const std::string_view header : {">>graph6<<", ">>sparse6<<"})
      line.remove_prefix(line.starts_with(header) ? header.size() : 0);
    line = line.substr(0, line.find_last_not_of(" \t") + 1);
    if (!line.empty())
      lines.push_back(line);
  }
  return lines;
}

} // namespace

bool looksLikeGraph6(std::string_view text) {
  if (text.starts_with(">>graph6<<") || text.starts_with(">>sparse6<<"))
    return true;
  if (text.size() < 3 || text.find_first_of(" \t,;0123456789") != std::string_view::npos)
    return false;
  return std::ranges::all_of(linesOf(text), [](std::string_view line) {
    Bits bits(line);
    return std::ranges::all_of(line.substr(line[0] == ':'), isLetter) &&
           (line[0] == ':' || bits.fitsPairsOf(bits.takeSize()));
  });
}

Graph readGraph6(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  const Reading in(file, warn);
  const std::vector<std::string_view> lines = linesOf(file.text);
  if (lines.empty())
    in.failAt(0, "this file holds no data");
  std::string_view line = lines[in.chosenInstance(0, lines.size(), options.instance) - 1];
  const size_t offset = in.offsetOf(line);
  const bool isSparse = line.starts_with(':');
  line.remove_prefix(isSparse);
  if (const auto *stray = std::ranges::find_if_not(line, isLetter); stray != line.end())
    in.failAt(stray - file.text.data(), "graph6 and sparse6 have no such character");

  Bits bits(line);
  const uint64_t size = bits.takeSize();
  if (size > qubitLimit)
    in.failAt(offset, "a graph may have at most " + countOf(qubitLimit, "node"));
  if (!isSparse && !bits.fitsPairsOf(size))
    in.failAt(offset, "the length of this line does not fit its " + countOf(size, "node"),
              "check that the file is complete");
  const auto nodes = static_cast<int64_t>(size);
  GraphBuilder builder(in, 0, nodes - 1);
  builder.onConflict = GraphBuilder::Conflict::Parallel;
  for (int64_t to = 1; !isSparse && to < nodes; ++to) {
    Polling::poll();
    for (int64_t from = 0; from < to; ++from)
      if (bits.take(1) == 1)
        builder.addEdge(from, to, 1, offset);
  }
  const size_t width = std::max<size_t>(std::bit_width(size - (size > 0)), 1);
  for (int64_t to = 0; isSparse && bits.left() > width;) {
    to += static_cast<int64_t>(bits.take(1));
    const auto from = static_cast<int64_t>(bits.take(width));
    if (from >= nodes || to >= nodes)
      break;
    if (from > to)
      to = from;
    else
      builder.addEdge(from, to, 1, offset);
  }
  return builder.finish();
}

} // namespace qopt

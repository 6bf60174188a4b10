#include "core/Diagnostic.h"

#include <algorithm>
#include <bit>
#include <cctype>
#include <numeric>

namespace qopt {
namespace {

/// An ordinary line is shown whole, and a longer one is cut to the part with the caret.
constexpr size_t shownWidth = 120;

std::string heading(const Excerpt &place) {
  if (place.file.empty())
    return "qopt: ";
  std::string text = printable(place.file);
  if (place.line != 0)
    text += ":" + std::to_string(place.line) + ":" + std::to_string(place.column);
  return text + ": ";
}

/// The line and a caret. Data files can be one huge line, so only a window is shown.
std::string showLine(const Excerpt &place) {
  if (place.line == 0)
    return {};
  const size_t caret = place.column == 0 ? 0 : place.column - 1;
  const size_t first = caret > shownWidth ? caret - shownWidth / 2 : 0;
  const std::string lead = first > 0 ? "  ..." : "  ";
  std::string shown;
  size_t characters = 0;
  for (const char byte : place.text) {
    characters += (byte & 0xC0) != 0x80;
    if (characters > first + shownWidth) {
      shown += "...";
      break;
    }
    if (characters > first)
      shown += byte == '\t' ? ' ' : byte;
  }
  return lead + printable(shown) + "\n" + std::string(lead.size() + caret - first, ' ') + "^\n";
}

/// The bytes of the first character, or 0 if the text does not start with valid UTF-8.
size_t characterLength(std::string_view text) {
  const auto byte = [&](size_t index) { return static_cast<unsigned char>(text[index]); };
  if (byte(0) < 0x80)
    return 1;
  const size_t length = std::countl_one(byte(0));
  if (byte(0) < 0xC2 || byte(0) > 0xF4 || length > text.size())
    return 0;
  for (size_t index = 1; index < length; ++index)
    if ((byte(index) & 0xC0) != 0x80)
      return 0;
  const bool isOverlong =
      (byte(0) == 0xE0 && byte(1) < 0xA0) || (byte(0) == 0xF0 && byte(1) < 0x90);
  return isOverlong ? 0 : length;
}

/// The C0 codes, DEL, and the C1 codes U+0080 to U+009F.
bool isControl(std::string_view character) {
  return character < " " || (character >= "\x7F" && character < "\xC2\xA0");
}

/// Edits between two names, where letter case is free and a transposition is one edit.
size_t editDistance(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) {
    return std::tolower(x) == std::tolower(y);
  };
  std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), size_t{0});
  for (size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      cost[i][j] = std::min(
          {cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1])});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost.back().back();
}

} // namespace

std::string Diagnostic::render() const {
  std::string text = heading(place) + (severity == Severity::Error ? "error: " : "warning: ") +
                     printable(message) + "\n" + showLine(place);
  if (!help.empty())
    text += "  help: " + printable(help) + "\n";
  for (const Note &note : notes)
    text += heading(note.place) + "note: " + printable(note.message) + "\n" + showLine(note.place);
  for (const Diagnostic &other : others)
    text += other.render();
  return text;
}

Error::Error(std::string message, std::string help)
    : diagnostic{.message = std::move(message), .help = std::move(help)} {}

std::string printable(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  while (!text.empty()) {
    const size_t length = characterLength(text);
    const std::string_view character = text.substr(0, std::max<size_t>(length, 1));
    result += length == 0 || isControl(character) ? "?" : character;
    text.remove_prefix(character.size());
  }
  return result;
}

std::string quote(std::string_view text) { return "'" + std::string(text) + "'"; }

std::string join(std::span<const std::string> parts, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < parts.size(); ++i)
    text.append(i == 0 ? "" : separator).append(parts[i]);
  return text;
}

std::string countOf(uint64_t count, std::string_view noun) {
  const std::string plural = noun.ends_with("ry")
                                 ? std::string(noun.substr(0, noun.size() - 1)) + "ies"
                                 : std::string(noun) + "s";
  return std::to_string(count) + " " + (count == 1 ? std::string(noun) : plural);
}

std::string suggestName(std::string_view name, std::span<const std::string> candidates) {
  // The edit distance takes quadratic time, so a very long name gets no suggestion.
  constexpr size_t longestName = 100;
  if (name.size() > longestName)
    return {};
  const std::string *closest = nullptr;
  size_t shortest = name.size() / 3 + 1;
  for (const std::string &candidate : candidates) {
    if (const size_t distance = editDistance(name, candidate); distance < shortest) {
      shortest = distance;
      closest = &candidate;
    }
  }
  return closest ? "did you mean " + quote(*closest) + "?" : "";
}

} // namespace qopt

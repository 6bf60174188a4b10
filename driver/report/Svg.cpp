#include "driver/report/Svg.h"

#include <cmath>
#include <sstream>

namespace qopt::report {
namespace {

double rounded(double pixels) { return std::round(100 * pixels) / 100; }

double widthOfCharacter(std::string_view character) {
  const auto isAmong = [&](std::string_view letters) {
    return letters.find(character) != std::string_view::npos;
  };
  if (isSquare(character) || isAmong("mwMW%@"))
    return fontSize;
  if (isAmong(" .,:;'!|()[]/-fijlrtI"))
    return 0.36 * fontSize;
  return (character >= "A" && character <= "Z" ? 0.72 : 0.6) * fontSize;
}

} // namespace

std::vector<std::string> charactersOf(std::string_view words) {
  std::vector<std::string> characters;
  for (const char byte : words) {
    if (characters.empty() || (byte & 0xC0) != 0x80)
      characters.emplace_back();
    characters.back() += byte;
  }
  return characters;
}

// That holds for most characters from U+3000 on.
bool isSquare(std::string_view character) { return character >= "\xE3"; }

double widthOf(std::string_view words) {
  double width = 0;
  for (const std::string &character : charactersOf(words))
    width += widthOfCharacter(character);
  return width;
}

std::string shortened(const std::string &words, double width) {
  if (widthOf(words) <= width)
    return words;
  const std::vector<std::string> characters = charactersOf(words);
  std::string head;
  std::string tail;
  for (size_t kept = 0; widthOf(head + tail) + 3 * fontSize <= width; ++kept) {
    head += characters[kept];
    tail.insert(0, characters[characters.size() - 1 - kept]);
  }
  return head + "…" + tail;
}

std::vector<std::string> wrapped(const std::string &paragraph, double width,
                                 double (*measure)(std::string_view)) {
  std::vector<std::string> lines;
  std::istringstream words(paragraph);
  for (std::string word; words >> word;)
    if (lines.empty() || measure(lines.back() + " " + word) > width)
      lines.push_back(word);
    else
      lines.back() += " " + word;
  return lines;
}

std::string place(double x, double y) {
  return formatReal(rounded(x), 9) + " " + formatReal(rounded(y), 9);
}

std::string outline(double left, double top, double right, double bottom) {
  return "M" + place(left, top) + "L" + place(right, top) + "L" + place(right, bottom) + "L" +
         place(left, bottom) + "Z";
}

Html stroke(const std::string &path, const char *colour, double width) {
  return element("path",
                 {{"d", path}, {"fill", "none"}, {"stroke", colour}, {"stroke-width", width}});
}

Html label(double x, double y, const char *anchor, const Html &words, double degrees) {
  std::vector<Attribute> attributes{
      {"x", rounded(x)}, {"y", rounded(y + 0.35 * fontSize)}, {"text-anchor", anchor}};
  if (degrees != 0)
    attributes.emplace_back("transform", "rotate(" + formatReal(degrees) + " " + place(x, y) + ")");
  return element("text", attributes, words);
}

Html picture(double width, double height, const std::string &title, const Html &content,
             const std::vector<std::string> &notes) {
  constexpr double smallPrint = 10.5;
  constexpr double margin = 8;
  Html lines;
  for (const std::string &note : notes)
    for (const std::string &line : wrapped(note, (width - 2 * margin) * fontSize / smallPrint)) {
      lines += label(margin, height + 6, "start", text(line));
      height += smallPrint + 4;
    }
  if (!lines.markup.empty())
    lines = element("g", {{"font-size", smallPrint}, {"fill", "#444"}}, lines);
  width = std::ceil(width);
  height = std::ceil(height + 4);
  return element("svg",
                 {{"xmlns", "http://www.w3.org/2000/svg"},
                  {"width", width},
                  {"height", height},
                  {"viewBox", "0 0 " + place(width, height)},
                  {"role", "img"},
                  {"font-family", "Helvetica, Arial, sans-serif"},
                  {"font-size", fontSize}},
                 element("title", {}, text(title)) +
                     element("path", {{"d", outline(0, 0, width, height)}, {"fill", "white"}}) +
                     content + lines);
}

} // namespace qopt::report

#include "driver/report/Page.h"

#include <algorithm>

namespace qopt::report {
namespace {

constexpr const char *style = R"(
:root { color-scheme: light dark; --faint: #8884 }
body { font: 16px/1.45 system-ui, sans-serif; margin: 0 auto; max-width: 1100px; padding: 16px; overflow-wrap: anywhere }
main { display: grid; gap: 16px; grid-template-columns: repeat(auto-fill, minmax(min(100%, 420px), 1fr)); grid-auto-flow: dense }
section { border: 1px solid var(--faint); border-radius: 8px; padding: 4px 16px 12px; min-width: 0 }
h1 { font-size: 1.5em } h2 { font-size: 1.1em } p { margin: 8px 0 0 }
.table { max-height: 420px; overflow: auto } .wide { grid-column: 1 / -1 }
table { border-collapse: collapse; width: 100% } th { text-align: left }
td, th { border-top: 1px solid var(--faint); padding: 3px 8px 3px 0; vertical-align: top }
td:first-child { min-width: 5em }
.headed td, th { overflow-wrap: normal }
svg { display: block; max-width: 100%; height: auto; margin: auto } a { font-size: 0.85em }
)";

constexpr const char *metadata =
    R"(<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">)"
    R"(<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">)";

bool isLetterOrDigit(char letter) {
  return (letter >= 'a' && letter <= 'z') || (letter >= 'A' && letter <= 'Z') ||
         (letter >= '0' && letter <= '9');
}

/// In lower case, since some file systems do not tell the cases apart.
std::string fileNameFor(const std::string &title) {
  constexpr size_t longest = 60;
  std::string name;
  for (const char letter : title.substr(0, longest))
    if (isLetterOrDigit(letter) || letter == '_')
      name += static_cast<char>(letter == '_' ? letter : letter | 0x20);
    else if (!name.empty() && !name.ends_with('-'))
      name += '-';
  if (name.ends_with('-'))
    name.pop_back();
  return name.empty() ? "figure" : name;
}

std::string dataUrlOf(const std::string &svg) {
  std::string url = "data:image/svg+xml;charset=utf-8,";
  for (const char letter : svg)
    if (isLetterOrDigit(letter) || std::string_view("-._/=:,()").find(letter) != std::string::npos)
      url += letter;
    else
      url += {'%', "0123456789ABCDEF"[letter >> 4 & 15], "0123456789ABCDEF"[letter & 15]};
  return url;
}

Html section(const std::string &title, const Html &content, bool isWide = false) {
  return element("section", {{"class", isWide ? "wide" : "narrow"}},
                 element("h2", {}, text(title)) + content);
}

} // namespace

void Page::add(const std::string &title, const Html &content) {
  sections += section(title, content);
}

void Page::addTable(const std::string &title, const Rows &rows, bool hasHead) {
  constexpr size_t mostListed = 500;
  constexpr size_t mostNarrowColumns = 5;
  Html lines;
  for (size_t row = 0; row < std::min(rows.size(), mostListed); ++row) {
    Html cells;
    for (const std::string &cell : rows[row])
      cells += element(hasHead && row == 0 ? "th" : "td", {}, text(cell));
    lines += element("tr", {}, cells);
  }
  Html table =
      element("div", {{"class", hasHead ? "table headed" : "table"}}, element("table", {}, lines));
  if (rows.size() > mostListed)
    table += element("p", {}, text("And " + std::to_string(rows.size() - mostListed) + " more."));
  sections += section(title, table, !rows.empty() && rows[0].size() > mostNarrowColumns);
}

void Page::addPicture(const std::string &title, const Html &svg, bool isWide) {
  const std::string stem = fileNameFor(title);
  std::string name = stem;
  for (int copy = 2; std::ranges::count(drawn, name, &Picture::name) > 0; ++copy)
    name = stem + "-" + std::to_string(copy);
  const Picture &picture = drawn.emplace_back(Picture{name, svg.markup + "\n"});
  const Html link = element("a", {{"download", name + ".svg"}, {"href", dataUrlOf(picture.svg)}},
                            text("Save as SVG"));
  sections += section(title, svg + element("p", {}, link), isWide);
}

std::string Page::html(const std::string &title) const {
  const Html head =
      Html{metadata} + element("title", {}, text(title)) + element("style", {}, {style});
  const Html body = element("h1", {}, text(title)) + element("main", {}, sections);
  return "<!doctype html>\n" +
         element("html", {{"lang", "en"}}, element("head", {}, head) + element("body", {}, body))
             .markup +
         "\n";
}

} // namespace qopt::report

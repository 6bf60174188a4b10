#include "core/Polling.h"
#include "formats/GraphDocument.h"
#include "formats/Readers.h"

#include <boost/locale/utf.hpp>

#include <algorithm>
#include <charconv>
#include <map>

// The Graph Modelling Language: keys, each followed by a value or by a list in brackets.

namespace qopt {
namespace {

/// Replaces such as `&#252;` and `&amp;`.
std::string withoutEntities(std::string_view text) {
  static const std::map<std::string_view, uint32_t> named{
      {"amp", '&'}, {"quot", '"'}, {"lt", '<'}, {"gt", '>'}, {"apos", '\''}};
  constexpr size_t longestEntity = 10;
  std::string result;
  for (size_t at = 0; at < text.size(); ++at) {
    const size_t end = text[at] == '&' ? text.substr(at, longestEntity).find(';') : text.npos;
    const std::string_view name = end == text.npos ? "" : text.substr(at + 1, end - 1);
    uint32_t point = named.contains(name) ? named.at(name) : 0;
    if (const bool isHex = name.starts_with("#x"); name.starts_with('#'))
      std::from_chars(name.begin() + 1 + isHex, name.end(), point, isHex ? 16 : 10);
    if (point == 0 || !boost::locale::utf::is_valid_codepoint(point)) {
      result += text[at];
      continue;
    }
    boost::locale::utf::utf_traits<char>::encode(point, std::back_inserter(result));
    at += end;
  }
  return result;
}

class GmlReader {
public:
  GmlReader(const SourceFile &file, const WarningHandler &warn) : in(file, warn), rest(file.text) {}

  Graph read(const ReadOptions &options) {
    size_t graphs = 0;
    for (std::string_view key = next(); !key.empty(); key = next()) {
      const std::string_view value = expectToken();
      if (value != "[")
        continue;
      if (!equalsIgnoringCase(key, "graph"))
        skipList();
      else if (++graphs > 1)
        in.failAt(in.offsetOf(key), "this is a second graph", "keep one graph in a file");
      else
        readGraph();
    }
    if (graphs == 0)
      in.failAt(0, "expected 'graph ['");
    return document.toGraph(in, options);
  }

private:
  /// Empty at the end of the file.
  std::string_view next() {
    Polling::poll();
    const auto skipTo = [&](size_t place) { rest.remove_prefix(std::min(place, rest.size())); };
    for (skipTo(rest.find_first_not_of(" \t\n")); rest.starts_with('#');
         skipTo(rest.find_first_not_of(" \t\n")))
      skipTo(rest.find('\n'));
    size_t size = std::max<size_t>(rest.find_first_of(" \t\n[]"), 1);
    if (rest.starts_with('"') && (size = rest.find('"', 1) + 1) == 0)
      in.failAt(in.offsetOf(rest), "this string does not end", "check that the file is complete");
    const std::string_view token = rest.substr(0, size);
    skipTo(size);
    return token;
  }

  std::string_view expectToken() {
    const std::string_view token = next();
    if (token.empty())
      in.failAt(in.file.text.size(), "expected a value or ']', but the file ends here",
                "check that the file is complete");
    return token;
  }

  void skipList() {
    for (size_t depth = 1; depth > 0;) {
      const std::string_view token = expectToken();
      depth += (token == "[") - (token == "]");
    }
  }

  /// Calls `visit(key, value)` up to the closing bracket.
  template <typename Visit>
  void forEachPair(Visit visit) {
    for (std::string_view key = expectToken(); key != "]"; key = expectToken()) {
      if (std::isalpha(static_cast<unsigned char>(key[0])) == 0 && key[0] != '_')
        in.failAt(in.offsetOf(key), "expected a key such as 'node' or 'weight'");
      const std::string_view value = expectToken();
      if (value == "]")
        in.failAt(in.offsetOf(key), quote(key) + " has no value");
      visit(key, value);
    }
  }

  GraphDocument::Attributes readAttributes() {
    GraphDocument::Attributes attributes;
    forEachPair([&](std::string_view key, std::string_view value) {
      if (value == "[")
        return skipList();
      attributes.push_back({lowered(key), value[0] == '"'
                                              ? withoutEntities(value.substr(1, value.size() - 2))
                                              : std::string(value)});
    });
    return attributes;
  }

  static std::optional<std::string> take(GraphDocument::Attributes &attributes, const char *name) {
    const auto found = std::ranges::find(attributes, name, &GraphDocument::Attribute::name);
    if (found == attributes.end())
      return std::nullopt;
    std::string value = std::move(found->value);
    attributes.erase(found);
    return value;
  }

  void readGraph() {
    forEachPair([&](std::string_view key, std::string_view value) {
      document.isMultigraph |= equalsIgnoringCase(key, "multigraph") && value == "1";
      if (value != "[")
        return;
      const size_t offset = in.offsetOf(key);
      GraphDocument::Attributes attributes = readAttributes();
      const auto require = [&](const char *name) {
        std::optional<std::string> found = take(attributes, name);
        if (!found)
          in.failAt(offset, "this " + lowered(key) + " has no " + quote(name));
        return std::move(*found);
      };
      std::optional<std::string> label = take(attributes, "label");
      if (equalsIgnoringCase(key, "node")) {
        document.nodes.push_back({require("id"), offset, std::move(attributes), std::move(label)});
      } else if (equalsIgnoringCase(key, "edge")) {
        take(attributes, "id");
        take(attributes, "key");
        document.edges.push_back(
            {require("source"), require("target"), offset, std::move(attributes)});
      }
    });
  }

  Reading in;
  std::string_view rest;
  GraphDocument document;
};

} // namespace

Graph readGml(const SourceFile &file, const ReadOptions &options, const WarningHandler &warn) {
  return GmlReader(file, warn).read(options);
}

} // namespace qopt

#include "formats/Nested.h"

#include "core/Numbers.h"
#include "core/Polling.h"

#include <boost/locale/encoding_utf.hpp>

#include <algorithm>
#include <charconv>
#include <set>

namespace qopt {
namespace {

constexpr std::string_view blanks = " \t\n";
constexpr std::string_view nameLetters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.";

void skipAny(std::string_view &text, std::string_view letters) {
  text.remove_prefix(std::min(text.find_first_not_of(letters), text.size()));
}

void skipBlanksAndComments(std::string_view &text) {
  for (skipAny(text, blanks); text.starts_with('#') || text.starts_with("//");
       skipAny(text, blanks))
    text.remove_prefix(std::min(text.find('\n'), text.size()));
}

/// Passes a name and the mark that follows it, such as `Q =` or `array(`, and gives the name.
std::string_view acceptNameBefore(char mark, std::string_view &text) {
  std::string_view rest = text;
  skipAny(rest, nameLetters);
  const std::string_view name = text.substr(0, text.size() - rest.size());
  skipAny(rest, mark == '=' ? " " : "");
  if (name.empty() || !rest.starts_with(mark))
    return {};
  text = rest.substr(1);
  skipAny(text, blanks);
  return name;
}

std::string unescaped(std::string_view text) {
  std::string result;
  std::u16string units; // JSON writes some characters as two escapes.
  for (size_t at = 0; at <= text.size(); ++at) {
    const std::string_view rest = text.substr(at);
    const size_t digits = rest.starts_with("\\u") ? 4 : rest.starts_with("\\x") ? 2 : 0;
    if (uint16_t unit = 0;
        digits > 0 && rest.size() >= digits + 2 &&
        std::from_chars(&rest[2], &rest[2] + digits, unit, 16).ec == std::errc()) {
      units += static_cast<char16_t>(unit);
      at += digits + 1;
      continue;
    }
    if (!units.empty())
      result += boost::locale::conv::utf_to_utf<char>(std::exchange(units, {}));
    if (rest.size() > 1 && rest[0] == '\\')
      result += text[++at] == 'n' ? '\n' : text[at] == 't' ? '\t' : text[at];
    else
      result += rest.substr(0, 1);
  }
  return result;
}

class Parser {
public:
  Parser(const Reading &in, std::string_view text) : in(in), rest(text) {}

  Nested parseAll() {
    skipBlanksAndComments(rest);
    acceptNameBefore('=', rest);
    Nested root = parseValue(0);
    skipBlanksAndComments(rest);
    if (!rest.empty())
      fail("the end of the file");
    return root;
  }

private:
  [[noreturn]] void fail(const std::string &expected) const {
    if (rest.empty())
      in.failAt(in.offsetOf(rest), "expected " + expected + ", but the file ends here",
                "check that the file is complete");
    in.failAt(in.offsetOf(rest), "expected " + expected);
  }

  bool accept(char mark) {
    skipBlanksAndComments(rest);
    const bool isThere = rest.starts_with(mark);
    rest.remove_prefix(isThere);
    return isThere;
  }

  std::string_view take(size_t size) {
    const std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(taken.size());
    return taken;
  }

  Nested parseValue(size_t depth) {
    constexpr size_t deepest = 100;
    Polling::poll();
    skipBlanksAndComments(rest);
    if (depth == deepest)
      in.failAt(in.offsetOf(rest), "this is nested too deeply");
    if (rest.starts_with('"') || rest.starts_with('\''))
      return parseText();
    const char *start = rest.data();
    Nested value;
    if (accept('{'))
      value = parseItems('}', depth);
    else if (accept('['))
      value = parseItems(']', depth);
    else if (accept('(') || !acceptNameBefore('(', rest).empty())
      value = parseItems(')', depth);
    else
      return parseWord();
    if (!value.isScalar())
      value.source = {start, rest.data()};
    return value;
  }

  Nested parseText() {
    size_t end = 1;
    while (end < rest.size() && rest[end] != rest[0])
      end += rest[end] == '\\' ? 2 : 1;
    if (end >= rest.size())
      in.failAt(in.offsetOf(rest), "this string does not end", "check that the file is complete");
    return {Nested::Kind::Text, take(end + 1).substr(1, end - 1)};
  }

  Nested parseWord() {
    const auto endOfWord = [&](size_t from) {
      return std::min(rest.find_first_of(" \t\n,:()[]{}\"'", from), rest.size());
    };
    size_t end = endOfWord(0);
    if (end == 0)
      fail("a value");
    // NumPy pads complex numbers, as in `1. +0.j`.
    if (const size_t next = rest.find_first_not_of(' ', end);
        next < rest.size() && (rest[next] == '+' || rest[next] == '-') &&
        rest[endOfWord(next) - 1] == 'j' && rest[end - 1] != 'j')
      end = endOfWord(next);
    return {Nested::Kind::Word, take(end)};
  }

  Nested parseItems(char closing, size_t depth) {
    Nested whole{closing == '}' ? Nested::Kind::Mapping : Nested::Kind::List};
    bool isTuple = false;
    while (!accept(closing)) {
      if (closing == ')' && rest.starts_with("<class ")) {
        take(std::min(rest.find(','), rest.size() - 1) + 1);
        continue;
      }
      const bool isType = closing == ')' && acceptNameBefore('=', rest) == "dtype";
      Nested item = parseValue(depth + 1);
      if (whole.isMapping() && accept(':')) {
        whole.keys.push_back(std::exchange(item, parseValue(depth + 1)));
      } else if (whole.isMapping()) {
        if (!whole.keys.empty())
          fail("':'");
        whole.kind = Nested::Kind::List; // A set.
      }
      if (!isType)
        whole.items.push_back(std::move(item));
      const char *end = rest.data();
      const bool hasComma = accept(',');
      isTuple = hasComma && !isType;
      // NumPy prints arrays with blanks alone.
      if (!hasComma && !rest.starts_with(closing) &&
          (closing != ']' || rest.data() == end || rest.empty()))
        fail(std::string("',' or '") + closing + "'");
    }
    if (closing == ')' && whole.items.size() == 1 && !isTuple)
      return std::move(whole.items[0]);
    return whole;
  }

  const Reading &in;
  std::string_view rest;
};

} // namespace

const Nested *Nested::find(std::initializer_list<std::string_view> names) const {
  for (const std::string_view wanted : names)
    for (size_t index = 0; index < keys.size(); ++index)
      if (const Nested &value = items[index];
          equalsIgnoringCase(keys[index].source, wanted) &&
          (value.kind != Kind::Word || (value.source != "null" && value.source != "None")))
        return &value;
  return nullptr;
}

std::string Nested::name() const {
  if (!isList())
    return kind == Kind::Text ? unescaped(source) : std::string(source);
  std::vector<std::string> parts;
  for (const Nested &item : items)
    parts.push_back(item.name());
  return "(" + join(parts, ", ") + ")";
}

bool looksNested(std::string_view text) {
  skipBlanksAndComments(text);
  acceptNameBefore('=', text);
  if (text.starts_with('(') && text.size() > 1 && text[1] != '(' && text[1] != '[')
    text.remove_prefix(1);
  acceptNameBefore('(', text);
  if (text.starts_with('{') || text.starts_with("<class "))
    return true;
  if (!text.starts_with('['))
    return false;
  text.remove_prefix(1);
  skipAny(text, blanks);
  return text.find_first_of("[({\"'") == 0;
}

Nested NestedReading::parse(std::string_view part) const { return Parser(*this, part).parseAll(); }

const Nested &NestedReading::member(const Nested &mapping,
                                    std::initializer_list<std::string_view> names) const {
  const Nested *found = mapping.find(names);
  if (!found)
    fail(mapping, "expected a dictionary with " + quote(*names.begin()));
  return *found;
}

const std::vector<Nested> &NestedReading::list(const Nested &value,
                                               std::optional<size_t> size) const {
  if (!value.isList())
    fail(value, "expected a list");
  if (size && value.items.size() != *size)
    fail(value, "expected a list of " + countOf(*size, "item") + ", but this has " +
                    std::to_string(value.items.size()));
  return value.items;
}

double NestedReading::real(const Nested &value, std::string_view what) {
  if (!value.isScalar())
    fail(value, "expected " + std::string(what));
  return realOf(value.source, what);
}

int64_t NestedReading::integer(const Nested &value, std::string_view what, int64_t least,
                               int64_t most) const {
  if (!value.isScalar())
    fail(value, "expected " + std::string(what));
  return integerOf(value.source, what, least, most);
}

bool isSquare(const Nested &value) {
  return value.isList() && !value.items.empty() &&
         std::ranges::all_of(value.items, [&](const Nested &row) {
           return row.isList() && row.items.size() == value.items.size() && row.items[0].isNumber();
         });
}

bool mayListEntries(const Nested &square) {
  std::set<std::pair<int64_t, int64_t>> pairs;
  if (square.items.size() == 3)
    for (const Nested &row : square.items)
      pairs.emplace(parseInt(row.items[0].source).value_or(-1),
                    parseInt(row.items[1].source).value_or(-1));
  return pairs.size() == 3 &&
         std::ranges::all_of(pairs, [](auto pair) { return pair.first >= 0 && pair.second >= 0; });
}

std::vector<Nested> labelsOfKey(const NestedReading &in, const Nested &key) {
  if (key.kind != Nested::Kind::Text)
    return key.isList() ? key.items : std::vector{key};
  if (key.source.starts_with('(') || key.source.starts_with('[')) {
    const Nested tuple = in.parse(key.source);
    return tuple.isList() ? tuple.items : std::vector{tuple};
  }
  // A comma inside brackets is part of a name, as in x[0,1].
  std::vector<Nested> labels;
  int depth = 0;
  for (size_t start = 0, end = 0; end <= key.source.size(); ++end) {
    const char letter = end < key.source.size() ? key.source[end] : ',';
    depth += (letter == '[' || letter == '(') - (letter == ']' || letter == ')');
    if (letter != ',' || (depth > 0 && end < key.source.size()))
      continue;
    std::string_view label = key.source.substr(start, end - start);
    skipAny(label, " ");
    labels.push_back({Nested::Kind::Text, label.substr(0, label.find_last_not_of(' ') + 1)});
    start = end + 1;
  }
  return labels;
}

} // namespace qopt

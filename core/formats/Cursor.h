#pragma once

#include "core/Numbers.h"
#include "core/Source.h"

#include <boost/spirit/home/x3.hpp>

namespace qopt {

namespace x3 = boost::spirit::x3;

/// Runs X3 parsers one after another on a file, and remembers where the last one began, so that
/// a reader can point at a value that parsed but makes no sense.
template <typename Skipper>
class Cursor {
public:
  Cursor(const SourceFile &file, Skipper skipper)
      : file(file), skipper(skipper), next(file.text.data()), end(next + file.text.size()) {}

  template <typename Parser>
  bool accept(const Parser &parser) {
    x3::parse(next, end, *skipper);
    tokenStart = next;
    if (x3::parse(next, end, x3::as_parser(parser)))
      return true;
    next = tokenStart;
    return false;
  }

  /// Returns the matched text.
  template <typename Parser>
  std::string_view expect(const Parser &parser, const std::string &what, std::string help = {}) {
    if (!accept(parser))
      fail("expected " + what + (next == end ? ", but the file ends here" : ""), std::move(help));
    return {tokenStart, next};
  }

  /// Numbers are converted by the standard library, which unlike X3 rounds correctly.
  template <typename Parser>
  double expectReal(const Parser &token, const std::string &what) {
    const std::string_view text = expect(token, what);
    if (const auto value = parseReal(text))
      return *value;
    fail("expected " + what + ", but " + quote(text) + " is not a finite number",
         "write numbers such as 2, -0.5 or 1e-3");
  }

  template <typename Parser>
  int64_t expectInt(const Parser &token, const std::string &what, int64_t least, int64_t most) {
    const std::string_view text = expect(token, what);
    const auto value = parseInt(text);
    if (!value || *value < least || *value > most)
      fail("expected " + what + " from " + std::to_string(least) + " to " + std::to_string(most) +
           ", but found " + quote(text));
    return *value;
  }

  size_t offset() const { return tokenStart - file.text.data(); }

  [[noreturn]] void fail(std::string message, std::string help = {}) const {
    failAt(offset(), std::move(message), std::move(help));
  }
  [[noreturn]] void failAt(size_t at, std::string message, std::string help = {}) const {
    throw Error(
        Diagnostic{Severity::Error, file.excerptAtOffset(at), std::move(message), std::move(help)});
  }
  Diagnostic warningAt(size_t at, std::string message) const {
    return {Severity::Warning, file.excerptAtOffset(at), std::move(message)};
  }

private:
  const SourceFile &file;
  Skipper skipper;
  const char *next;
  const char *end;
  const char *tokenStart = next;
};

/// Something that may recur all over a file, and is reported once, where it first happens.
struct Occurrences {
  size_t count = 0;
  size_t firstOffset = 0;

  void note(size_t offset) {
    if (count++ == 0)
      firstOffset = offset;
  }
};

} // namespace qopt

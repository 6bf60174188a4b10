#pragma once

#include "core/Polling.h"
#include "formats/Reading.h"

#include <boost/spirit/home/x3.hpp>

namespace qopt {

namespace x3 = boost::spirit::x3;

/// Runs X3 parsers one after another on a file, and remembers where the last one began, so that
/// a reader can point at a value that parsed but makes no sense.
template <typename Skipper>
class Cursor : public Reading {
public:
  Cursor(const SourceFile &file, const WarningHandler &warn, Skipper skipper)
      : Reading(file, warn), skipper(skipper), next(file.text.data()),
        end(next + file.text.size()) {}

  template <typename Parser>
  bool accept(const Parser &parser) {
    if (++attempts % 1024 == 0)
      Polling::poll();
    x3::parse(next, end, *skipper);
    tokenStart = next;
    if (x3::parse(next, end, x3::as_parser(parser)))
      return true;
    next = tokenStart;
    return false;
  }

  /// The text that was accepted last.
  std::string_view token() const { return {tokenStart, next}; }

  template <typename Parser>
  std::string_view expect(const Parser &parser, std::string_view what, std::string_view help = {}) {
    if (!accept(parser))
      failExpecting(what, help);
    return token();
  }

  /// Numbers are converted by the standard library, which unlike X3 rounds correctly.
  template <typename Parser>
  double expectReal(const Parser &parser, std::string_view what) {
    return realOf(expect(parser, what), what);
  }

  template <typename Parser>
  int64_t expectInt(const Parser &parser, std::string_view what, int64_t least, int64_t most) {
    return integerOf(expect(parser, what), what, least, most);
  }

  size_t offset() const { return tokenStart - file.text.data(); }
  /// Where the next token begins.
  size_t nextOffset() {
    accept(x3::eps);
    return offset();
  }
  void moveTo(size_t position) { next = tokenStart = file.text.data() + position; }

  /// Whether only blanks come before the next token on its line.
  bool isAtLineStart() {
    const size_t position = nextOffset();
    const size_t before =
        position == 0 ? std::string::npos : file.text.find_last_not_of(" \t", position - 1);
    return before == std::string::npos || file.text[before] == '\n';
  }

  [[noreturn]] void fail(std::string message, std::string help = {}) const {
    failAt(offset(), std::move(message), std::move(help));
  }
  [[noreturn]] void failExpecting(std::string_view what, std::string_view help = {}) {
    if (accept(x3::eoi))
      fail("expected " + std::string(what) + ", but the file ends here",
           "check that the file is complete");
    fail("expected " + std::string(what), std::string(help));
  }

private:
  Skipper skipper;
  const char *next;
  const char *end;
  const char *tokenStart = next;
  size_t attempts = 0;
};

} // namespace qopt

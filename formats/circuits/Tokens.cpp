#include "formats/circuits/Tokens.h"

#include "core/Numbers.h"

#include <cctype>
#include <utility>

namespace qopt::circuits {
namespace {

bool isDigit(char letter) { return letter >= '0' && letter <= '9'; }

/// Qiskit names parameters such as _γ_0_.
bool isInName(char letter) {
  const auto code = static_cast<unsigned char>(letter);
  return code >= 0x80 || std::isalnum(code) || letter == '_';
}

size_t lengthOfNumber(std::string_view text) {
  size_t end = std::min(text.find_first_not_of("0123456789."), text.size());
  if (end < text.size() && (text[end] == 'e' || text[end] == 'E')) {
    const size_t digits =
        end + 1 + (text.substr(end + 1, 1) == "+" || text.substr(end + 1, 1) == "-");
    if (digits < text.size() && isDigit(text[digits]))
      end = std::min(text.find_first_not_of("0123456789", digits), text.size());
  }
  return end;
}

} // namespace

Tokens::Tokens(const SourceFile &file, size_t begin, size_t end)
    : file(file), text(std::string_view(file.text).substr(0, end)), position(begin) {
  advance();
}

void Tokens::skipBlanks() {
  for (;;) {
    position = std::min(text.find_first_not_of(" \t\r\n", position), text.size());
    const std::string_view start = text.substr(position, 2);
    if (start != "//" && start != "/*")
      return;
    const size_t end = start == "//" ? text.find('\n', position) : text.find("*/", position + 2);
    if (start == "/*" && end == std::string_view::npos)
      fail({.offset = position}, "this comment does not end");
    position = end == std::string_view::npos ? text.size() : end + 1 + (start == "/*");
  }
}

void Tokens::advance() {
  using enum Token::Kind;
  skipBlanks();
  const std::string_view rest = text.substr(position);
  const auto lengthWhile = [&](bool (*holds)(char)) {
    size_t length = 1;
    while (length < rest.size() && holds(rest[length]))
      ++length;
    return length;
  };
  const auto found = [&](Token::Kind kind, size_t length) {
    next = {kind, rest.substr(0, length), position};
    position += next.text.size();
  };
  if (rest.empty())
    return found(End, 0);
  if (rest.starts_with("#pragma") || rest.starts_with("pragma "))
    return found(Pragma, rest.find('\n'));
  if (isDigit(rest[0]) || (rest[0] == '.' && rest.size() > 1 && isDigit(rest[1])))
    return found(Number, lengthOfNumber(rest));
  if (isInName(rest[0]))
    return found(Name, lengthWhile(isInName));
  if (rest[0] == '$')
    return found(Physical, lengthWhile(isDigit));
  if (rest[0] == '"' || rest[0] == '\'') {
    const size_t end = rest.find(rest[0], 1);
    if (end == std::string_view::npos)
      fail({.offset = position}, "this text does not end");
    return found(Text, end + 1);
  }
  found(Symbol, rest.starts_with("->") || rest.starts_with("**") || rest.starts_with("==") ? 2 : 1);
}

Token Tokens::take() {
  const Token taken = next;
  advance();
  return taken;
}

bool Tokens::accept(std::string_view wanted) {
  if (next.text != wanted)
    return false;
  advance();
  return true;
}

void Tokens::expect(std::string_view wanted) {
  if (!accept(wanted))
    failExpecting(quote(wanted));
}

Token Tokens::expect(Token::Kind kind, const std::string &what) {
  if (next.kind != kind)
    failExpecting(what);
  return take();
}

int64_t Tokens::expectInteger(const std::string &what, int64_t least, int64_t most) {
  const Token first = next;
  const bool isNegative = accept("-");
  const std::optional<int64_t> size = parseInt(expect(Token::Kind::Number, what).text);
  const int64_t value = isNegative ? -size.value_or(0) : size.value_or(0);
  if (!size || value < least || value > most)
    fail(first,
         "expected " + what + " from " + std::to_string(least) + " to " + std::to_string(most));
  return value;
}

void Tokens::fail(const Token &token, std::string message, std::string help) const {
  throw Error(
      Diagnostic{.place = placeOf(token), .message = std::move(message), .help = std::move(help)});
}

void Tokens::failExpecting(const std::string &what) const {
  fail(next, "expected " + what + ", but found " +
                 (next.kind == Token::Kind::End ? "the end" : quote(next.text)));
}

} // namespace qopt::circuits

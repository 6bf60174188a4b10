#include "frontend/syntax/Tokens.h"

#include "grammar/QoptLexer.h"

#include <map>
#include <set>

namespace qopt::syntax {
namespace {

using antlr4::Token;
using Lexer = qopt_grammar::QoptLexer;

bool continuesLine(const std::string &text) {
  static const std::set<std::string> operators{"+",  "-",  "*",  "/",  "//", "%",  "^",   "=",
                                               "+=", "-=", "*=", "/=", "==", "!=", "<",   "<=",
                                               ">",  ">=", ",",  "=>", "->", "or", "and", "in"};
  return operators.contains(text);
}

/// What people bring from other languages, and what it is here.
std::string hintFor(const std::string &text) {
  static const std::map<std::string, std::string> hints{
      {"def", "declare a function with 'fn name(x: int) { ... }'"},
      {"elif", "write 'else if'"},
      {"lambda", "write 'fn(x) => ...'"},
      {"from", "write 'import std.name'"},
      {"**", "the power operator is '^'"},
      {"&", "write 'and'"},
      {"|", "write 'or'"},
      {"!", "write 'not'"},
      {"'", "strings take double quotes"},
      {"\"", "a string must be closed on the line where it starts"},
      {"//", "a comment starts with '#'"},
      {":", "blocks take braces, and ranges are written 'a..b'"},
      {"=", "to compare, write '=='"},
  };
  const auto found = hints.find(text);
  return found == hints.end() ? "" : found->second;
}

class Brackets {
public:
  explicit Brackets(const Origin &origin) : origin(origin) {}

  void see(const Token &token, const std::string &text) {
    constexpr size_t deepest = 200;
    if (text.size() != 1)
      return;
    if (opening.find(text) != std::string_view::npos)
      open.push_back(&token);
    if (open.size() > deepest)
      origin.fail(token, "brackets are nested deeper than the limit of " + std::to_string(deepest));
    const size_t which = closing.find(text);
    if (which == std::string_view::npos)
      return;
    if (open.empty())
      origin.fail(token, "this " + quote(text) + " closes nothing");
    if (open.back()->getText()[0] != opening[which])
      throw Error(Diagnostic{
          .place = origin.sources.excerpt(origin.locate(token)),
          .message = "expected " + closer() + ", but found " + quote(text),
          .notes = {{origin.sources.excerpt(origin.locate(*open.back())), "it opens here"}}});
    open.pop_back();
  }

  bool ignoreLineEnds() const { return !open.empty() && open.back()->getText() != "{"; }

  void finish() const {
    if (!open.empty())
      origin.fail(*open.back(), "this " + quote(open.back()->getText()) + " is never closed",
                  "add " + closer());
  }

private:
  static constexpr std::string_view opening = "([{";
  static constexpr std::string_view closing = ")]}";

  std::string closer() const {
    return quote(closing.substr(opening.find(open.back()->getText()), 1));
  }

  const Origin &origin;
  std::vector<const Token *> open;
};

std::string describe(const Token &token) {
  if (token.getType() == Token::EOF)
    return "end of file";
  return token.getType() == Lexer::NEWLINE ? "end of line" : quote(token.getText());
}

std::string describe(const antlr4::misc::IntervalSet &expected,
                     const antlr4::dfa::Vocabulary &vocabulary) {
  if (expected.contains(static_cast<size_t>(Lexer::INT)))
    return "a value";
  if (expected.contains(static_cast<size_t>(Lexer::NAME)))
    return "a name";
  if (expected.contains(static_cast<size_t>(Lexer::NEWLINE)) || expected.contains(Token::EOF))
    return "the end of the line";
  std::vector<std::string> options;
  for (const ssize_t type : expected.toList())
    options.push_back(vocabulary.getDisplayName(type));
  return options.size() <= 4 ? join(options, " or ") : "";
}

} // namespace

void Origin::fail(const Token &token, std::string message, std::string help) const {
  throw Error(Diagnostic{.place = sources.excerpt(locate(token)),
                         .message = std::move(message),
                         .help = std::move(help)});
}

std::vector<std::unique_ptr<Token>> significantTokens(antlr4::Lexer &lexer, const Origin &origin) {
  std::vector<std::unique_ptr<Token>> kept;
  Brackets brackets(origin);
  while (true) {
    std::unique_ptr<Token> token = lexer.nextToken();
    const std::string text = token->getText();
    const size_t type = token->getType();
    if (type == Lexer::UNKNOWN)
      origin.fail(*token, "unexpected character " + quote(text), hintFor(text));
    if (type == Lexer::COMMENT ||
        (type == Lexer::NEWLINE &&
         (kept.empty() || kept.back()->getType() == Lexer::NEWLINE || brackets.ignoreLineEnds() ||
          continuesLine(kept.back()->getText()))))
      continue;
    if ((text == "else" || text == "until") && kept.size() >= 2 &&
        kept.back()->getType() == Lexer::NEWLINE && kept[kept.size() - 2]->getText() == "}")
      kept.pop_back();
    brackets.see(*token, text);
    kept.push_back(std::move(token));
    if (type == Token::EOF)
      break;
  }
  brackets.finish();
  return kept;
}

void failUnexpected(const Origin &origin, antlr4::Parser &parser,
                    const antlr4::RecognitionException &error) {
  const Token &token = *error.getOffendingToken();
  const size_t index = token.getTokenIndex();
  const Token *previous = index > 0 ? parser.getTokenStream()->get(index - 1) : nullptr;
  std::string help;
  if (previous && previous->getType() == Lexer::NAME)
    help = hintFor(previous->getText());
  if (previous && previous->getText() == "*" && token.getText() == "*")
    help = hintFor("**");
  if (previous && previous->getText() == "." && index > 1 &&
      parser.getTokenStream()->get(index - 2)->getType() == Lexer::INT)
    help = "a decimal point needs a digit after it, as in 2.0";
  if (help.empty())
    help = hintFor(token.getText());

  std::string message = "unexpected " + describe(token);
  // After a failed look-ahead, the parser's expectations are those of an earlier token.
  const auto *lookahead = dynamic_cast<const antlr4::NoViableAltException *>(&error);
  if (!lookahead || lookahead->getStartToken() == &token)
    if (const std::string wanted = describe(error.getExpectedTokens(), parser.getVocabulary());
        !wanted.empty())
      message += "; expected " + wanted;
  origin.fail(token, message, help);
}

} // namespace qopt::syntax

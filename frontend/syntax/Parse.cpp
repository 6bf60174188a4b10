#include "frontend/syntax/Parse.h"

#include "frontend/syntax/AstBuilder.h"
#include "frontend/syntax/Format.h"
#include "grammar/QoptLexer.h"

#include <algorithm>
#include <map>

namespace qopt {
namespace {

using qopt_grammar::QoptParser;

/// Stops at the first error, and never guesses at a missing or spare token.
class StrictParser final : public QoptParser {
public:
  StrictParser(antlr4::TokenStream &tokens, const syntax::Origin &origin,
               antlr4::atn::PredictionMode mode)
      : QoptParser(&tokens), origin(origin) {
    removeErrorListeners();
    setErrorHandler(std::make_shared<Stop>(origin));
    getInterpreter<antlr4::atn::ParserATNSimulator>()->setPredictionMode(mode);
  }

  void enterRule(antlr4::ParserRuleContext *rule, size_t state, size_t index) override {
    if (index == RuleConditional) // A chain of `else if` recurses without brackets.
      limit(rule->depth());
    QoptParser::enterRule(rule, state, index);
  }
  void enterRecursionRule(antlr4::ParserRuleContext *rule, size_t state, size_t index,
                          int precedence) override {
    limit(++depth);
    QoptParser::enterRecursionRule(rule, state, index, precedence);
  }
  void unrollRecursionContexts(antlr4::ParserRuleContext *parent) override {
    --depth;
    QoptParser::unrollRecursionContexts(parent);
  }

private:
  class Stop final : public antlr4::DefaultErrorStrategy {
  public:
    explicit Stop(const syntax::Origin &origin) : origin(origin) {}
    void reportError(antlr4::Parser *parser, const antlr4::RecognitionException &error) override {
      syntax::failUnexpected(origin, *parser, error);
    }
    antlr4::Token *recoverInline(antlr4::Parser *parser) override {
      syntax::failUnexpected(origin, *parser, antlr4::InputMismatchException(parser));
    }
    void sync(antlr4::Parser * /*parser*/) override {}

  private:
    const syntax::Origin &origin;
  };

  void limit(unsigned nesting) {
    if (nesting > syntax::deepestNesting)
      origin.fail(*getCurrentToken(), "this is nested too deeply", "name a part of it with 'let'");
  }

  const syntax::Origin &origin;
  unsigned depth = 0;
};

/// `use` gets the parse tree of the text, which stands in for the file's own.
template <typename Use>
auto withTree(const syntax::Origin &origin, const std::string &text, Use use) {
  antlr4::ANTLRInputStream characters(text);
  qopt_grammar::QoptLexer lexer(&characters);
  antlr4::ListTokenSource list(syntax::significantTokens(lexer, origin));
  antlr4::CommonTokenStream tokens(&list);

  // The fast prediction may refuse a valid program, but never accepts a wrong one.
  try {
    StrictParser parser(tokens, origin, antlr4::atn::PredictionMode::SLL);
    return use(origin, parser.program());
  } catch (const Error &) {
    tokens.seek(0);
    StrictParser parser(tokens, origin, antlr4::atn::PredictionMode::LL);
    return use(origin, parser.program());
  }
}

/// Replaces a line by what keeps its braces. Returns false unless it is surely a statement of its
/// own.
bool setAside(std::string &text, uint32_t number) {
  const size_t begin = lineStart(text, number);
  const std::string line = text.substr(begin, text.find('\n', begin) - begin);
  const auto isOpenEnded = [](std::string_view part) {
    const size_t last = part.find_last_not_of(" \t\n");
    return last != std::string_view::npos &&
           std::string_view("+-*/=<>,([").find(part[last]) != std::string_view::npos;
  };
  const auto surplus = [&](char opening, char closing) {
    return std::ranges::count(line, opening) - std::ranges::count(line, closing);
  };
  if (line.empty() || isOpenEnded(line) || isOpenEnded(std::string_view(text).substr(0, begin)) ||
      surplus('(', ')') != 0 || surplus('[', ']') != 0)
    return false;
  const bool closes = line.find('}') < line.find('{');
  text.replace(begin, line.size(),
               std::string(closes ? "};" : "") +
                   (surplus('{', '}') + closes > 0 ? "if true {" : "if true { }"));
  return true;
}

template <typename Use>
auto parseWith(const Sources &sources, uint32_t file, Use use) {
  constexpr size_t largestSource = 8 << 20;
  constexpr size_t largestRetried = 100'000;
  constexpr size_t mostErrors = 10;
  if (sources[file].text.size() > largestSource)
    throw Error(Diagnostic{.place = {sources[file].name},
                           .message = "a program file may have at most 8 MiB",
                           .help = "read large data through an input"});
  const syntax::Origin origin{sources, file};
  try {
    return withTree(origin, sources[file].text, use);
  } catch (const Error &first) {
    // Further errors show once the faulty lines are set aside.
    std::map<uint32_t, Diagnostic> byLine{{first.diagnostic.place.line, first.diagnostic}};
    std::string text = sources[file].text;
    for (uint32_t line = first.diagnostic.place.line;
         text.size() <= largestRetried && byLine.size() < mostErrors && setAside(text, line);) {
      try {
        withTree(origin, text, syntax::buildAst);
        break;
      } catch (const Error &next) {
        if (!byLine.emplace(line = next.diagnostic.place.line, next.diagnostic).second)
          break;
      }
    }
    Diagnostic all = std::move(byLine.extract(byLine.begin()).mapped());
    for (auto &[line, other] : byLine)
      all.others.push_back(std::move(other));
    throw Error(std::move(all));
  }
}

} // namespace

ast::Block parse(const Sources &sources, uint32_t file) {
  return parseWith(sources, file, syntax::buildAst);
}

std::string formatted(const Sources &sources, uint32_t file) {
  return parseWith(sources, file,
                   [](const syntax::Origin &origin, QoptParser::ProgramContext *tree) {
                     syntax::buildAst(origin, tree); // It refuses what nests too deeply to walk.
                     return syntax::layOut(origin.sources[origin.file].text, tree);
                   });
}

} // namespace qopt

#include "frontend/syntax/Parse.h"

#include "frontend/syntax/AstBuilder.h"
#include "grammar/QoptLexer.h"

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

} // namespace

ast::Block parse(const Sources &sources, uint32_t file) {
  constexpr size_t largestSource = 8 << 20;
  if (sources[file].text.size() > largestSource)
    throw Error(Diagnostic{.place = {sources[file].name},
                           .message = "a program file may have at most 8 MiB",
                           .help = "read large data through an input"});
  const syntax::Origin origin{sources, file};
  antlr4::ANTLRInputStream characters(sources[file].text);
  qopt_grammar::QoptLexer lexer(&characters);
  antlr4::ListTokenSource list(syntax::significantTokens(lexer, origin));
  antlr4::CommonTokenStream tokens(&list);

  // The fast prediction may refuse a valid program, but never accepts a wrong one.
  try {
    StrictParser parser(tokens, origin, antlr4::atn::PredictionMode::SLL);
    return syntax::buildAst(origin, parser.program());
  } catch (const Error &) {
    tokens.seek(0);
    StrictParser parser(tokens, origin, antlr4::atn::PredictionMode::LL);
    return syntax::buildAst(origin, parser.program());
  }
}

} // namespace qopt

#include "frontend/syntax/Format.h"

#include "grammar/QoptLexer.h"

#include <algorithm>
#include <map>
#include <set>

namespace qopt::syntax {
namespace {

using Lexer = qopt_grammar::QoptLexer;
using Parser = qopt_grammar::QoptParser;
using antlr4::Token;

template <typename... Rules>
bool isAny(antlr4::tree::ParseTree *node) {
  return (... || (dynamic_cast<Rules *>(node) != nullptr));
}

/// What the grammar says of a token.
struct Role {
  bool clingsBack = false;
  bool clingsOn = false;
  bool startsStatement = false;
  bool isBlockBrace = false;
  size_t ownerLine = 0; ///< Of a block: where the construct begins that it belongs to.
};

Role roleOf(const std::string &text, antlr4::tree::ParseTree *parent) {
  static const std::set<std::string> closing{")", "]", ",", ";", ":"};
  static const std::set<std::string> joining{".", "..", "..=", "^"};
  const bool isBlock = isAny<Parser::BlockContext>(parent);
  const bool follows =
      (text == "(" &&
       isAny<Parser::ArgumentsContext, Parser::ParametersContext, Parser::FunctionTypeContext>(
           parent)) ||
      (text == "[" && !isAny<Parser::ArrayContext>(parent));
  return {.clingsBack = closing.contains(text) || joining.contains(text) || follows ||
                        (text == "}" && !isBlock),
          .clingsOn = text == "(" || text == "[" || joining.contains(text) ||
                      (text == "{" && !isBlock) || isAny<Parser::SignContext>(parent),
          .isBlockBrace = isBlock,
          .ownerLine =
              isBlock
                  ? dynamic_cast<antlr4::ParserRuleContext &>(*parent->parent).getStart()->getLine()
                  : 0};
}

/// By each token's position in the text.
void gatherRoles(antlr4::tree::ParseTree *node, std::map<size_t, Role> &roles) {
  if (auto *leaf = dynamic_cast<antlr4::tree::TerminalNode *>(node))
    roles[leaf->getSymbol()->getStartIndex()] = roleOf(leaf->getText(), node->parent);
  for (antlr4::tree::ParseTree *child : node->children)
    gatherRoles(child, roles);
  if (auto *statement = dynamic_cast<Parser::StatementContext *>(node))
    roles[statement->getStart()->getStartIndex()].startsStatement = true;
}

class Writer {
public:
  void add(const Token &token, const Role &role) {
    if (token.getType() == Lexer::NEWLINE) {
      ++lineEnds;
      return;
    }
    const bool isComment = token.getType() == Lexer::COMMENT;
    std::string word = token.getText();
    word.erase(word.find_last_not_of(" \t\f") + 1);
    const bool closes = role.isBlockBrace && word == "}";
    if (text.empty() || lineEnds > 0) {
      text.append(text.empty() ? 0 : std::min(lineEnds, 2U), '\n');
      beginLine(token, role.startsStatement, closes);
    } else if (isComment) {
      text += "  ";
    } else if (isAfterLeadingSign ? token.getStartIndex() > lastEnd + 1
                                  : !role.clingsBack && !last.clingsOn) {
      text += ' ';
    }
    // "- b" at the start of a line is an error that "-b" would hide.
    isAfterLeadingSign = lineEnds > 0 && role.startsStatement && word == "-";
    text += word;
    if (closes)
      levels.pop_back();
    else if (role.isBlockBrace)
      levels.push_back({indents[role.ownerLine] + 2, columns[role.ownerLine] + 2});
    else if (word.size() == 1)
      levels.back().brackets +=
          static_cast<int>(std::ranges::count("([{", word[0]) - std::ranges::count(")]}", word[0]));
    last = role;
    lastEnd = token.getStopIndex();
    lineEnds = 0;
  }

  std::string text;

private:
  struct Level {
    size_t indent = 0;
    size_t column = 0; ///< Where the present statement began in the old text.
    int brackets = 0;  ///< That are open within it.
  };

  /// A line that continues a statement keeps its distance from that statement's first one.
  void beginLine(const Token &token, bool startsStatement, bool closes) {
    Level &level = levels.back();
    const size_t column = token.getCharPositionInLine();
    if (startsStatement)
      level.column = column;
    const size_t beyond = token.getType() == Lexer::COMMENT && level.brackets == 0
                              ? 0
                              : column - std::min(column, level.column);
    columns[token.getLine()] = column;
    text.append(indents[token.getLine()] = closes ? level.indent - 2 : level.indent + beyond, ' ');
  }

  std::vector<Level> levels{{}};
  /// By old line: the new indentation, and the old one.
  std::map<size_t, size_t> indents;
  std::map<size_t, size_t> columns;
  Role last;
  size_t lastEnd = 0;
  unsigned lineEnds = 0;
  bool isAfterLeadingSign = false;
};

} // namespace

std::string layOut(const std::string &text, Parser::ProgramContext *program) {
  std::map<size_t, Role> roles;
  gatherRoles(program, roles);
  antlr4::ANTLRInputStream characters(text);
  Lexer lexer(&characters);
  Writer writer;
  for (const std::unique_ptr<Token> &token : lexer.getAllTokens()) {
    const auto found = roles.find(token->getStartIndex());
    writer.add(*token, found == roles.end() ? Role() : found->second);
  }
  return writer.text.empty() ? "" : writer.text + "\n";
}

} // namespace qopt::syntax

#pragma once

#include "core/Source.h"

#include <antlr4-runtime.h>

namespace qopt::syntax {

/// One file being parsed: turns its tokens into places.
struct Origin {
  const Sources &sources;
  uint32_t file;

  Location locate(const antlr4::Token &token) const {
    return {file, token.getLine(), token.getCharPositionInLine() + 1};
  }
  [[noreturn]] void fail(const antlr4::Token &token, std::string message,
                         std::string help = {}) const;
};

/// The tokens without comments, and without the line ends that continue a statement. Throws for
/// a stray character or an unmatched bracket, where it can point at both ends.
std::vector<std::unique_ptr<antlr4::Token>> significantTokens(antlr4::Lexer &lexer,
                                                              const Origin &origin);

/// Explains a token that the grammar has no place for.
[[noreturn]] void failUnexpected(const Origin &origin, antlr4::Parser &parser,
                                 const antlr4::RecognitionException &error);

} // namespace qopt::syntax

#pragma once

#include "core/Angle.h"
#include "core/Source.h"

#include <map>

// Tokens and angle expressions, which OpenQASM and Quil write almost alike.

namespace qopt::circuits {

struct Token {
  enum class Kind : uint8_t { Name, Number, Text, Physical, Pragma, Symbol, End };

  Kind kind = Kind::End;
  std::string_view text;
  size_t offset = 0;
};

class Tokens {
public:
  /// Reads the part of the file from `begin` to `end`.
  Tokens(const SourceFile &file, size_t begin, size_t end);

  const Token &peek() const { return next; }
  Token take();
  /// Takes the next token if it is this name or symbol.
  bool accept(std::string_view text);
  void expect(std::string_view text);
  /// `what` is such as "a gate's name".
  Token expect(Token::Kind kind, const std::string &what);
  int64_t expectInteger(const std::string &what, int64_t least, int64_t most);

  Excerpt placeOf(const Token &token) const { return file.excerptAtOffset(token.offset); }
  [[noreturn]] void fail(const Token &token, std::string message, std::string help = {}) const;
  [[noreturn]] void failExpecting(const std::string &what) const;

private:
  void skipBlanks();
  void advance();

  const SourceFile &file;
  std::string_view text; ///< From the file's start, so that offsets are the file's.
  size_t position;
  Token next;
};

/// An angle as a file writes it, to be evaluated for each use of the gate that holds it.
class Expression {
public:
  using Names = std::map<std::string_view, Angle, std::less<>>;

  /// `power` is the operator for it, "^" or "**".
  static Expression parse(Tokens &tokens, std::string_view power);

  /// A name of `own` hides one of `global`. Throws an error without a place unless the value is
  /// finite, and affine in the parameters.
  Angle evaluate(const Names &own, const Names &global) const;
  /// The first name that is in neither, and is no constant such as pi.
  const Token *findUnknown(const Names &own, const Names &global) const;
  /// The first division of two integer literals that leaves a remainder.
  const Token *findIntegerDivision() const;

private:
  friend class ExpressionParser;

  struct Operation {
    Token token;
    unsigned operands = 0;
    double number = 0;
  };

  std::vector<Operation> postfix;
};

} // namespace qopt::circuits

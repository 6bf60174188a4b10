#include "core/Numbers.h"
#include "formats/circuits/Tokens.h"

#include <cmath>
#include <numbers>

namespace qopt::circuits {
namespace {

const std::map<std::string_view, double> constants{
    {"pi", std::numbers::pi},    {"π", std::numbers::pi},    {"tau", 2 * std::numbers::pi},
    {"τ", 2 * std::numbers::pi}, {"euler", std::numbers::e}, {"ℇ", std::numbers::e}};

const std::map<std::string_view, double (*)(double)> functions{
    {"sin", std::sin},     {"cos", std::cos},   {"tan", std::tan},     {"asin", std::asin},
    {"acos", std::acos},   {"atan", std::atan}, {"arcsin", std::asin}, {"arccos", std::acos},
    {"arctan", std::atan}, {"exp", std::exp},   {"ln", std::log},      {"log", std::log},
    {"sqrt", std::sqrt},   {"abs", std::fabs}};

double constantIn(const Angle &angle) {
  if (!angle.isConstant())
    throw Error("this angle is not a constant plus multiples of parameters",
                "give the parameters values with --set NAME=VALUE");
  return angle.constant;
}

Angle combined(std::string_view operation, const Angle &left, const Angle &right) {
  if (operation == "+" || operation == "-")
    return left + (operation == "+" ? 1 : -1) * right;
  if (operation == "*")
    return left.isConstant() ? left.constant * right : constantIn(right) * left;
  if (operation == "/")
    return left.isConstant() ? left.constant / constantIn(right) : (1 / constantIn(right)) * left;
  return std::pow(constantIn(left), constantIn(right));
}

} // namespace

class ExpressionParser {
public:
  ExpressionParser(Tokens &tokens, std::string_view power) : tokens(tokens), power(power) {}

  void sum() {
    for (product(); isNext("+") || isNext("-");)
      binary(&ExpressionParser::product);
  }

  Expression result;

private:
  bool isNext(std::string_view symbol) const { return tokens.peek().text == symbol; }

  void binary(void (ExpressionParser::*operand)()) {
    const Token operation = tokens.take();
    (this->*operand)();
    result.postfix.push_back({operation, 2});
  }

  void product() {
    for (signedPower(); isNext("*") || isNext("/");)
      binary(&ExpressionParser::signedPower);
  }

  void signedPower() {
    constexpr unsigned deepest = 200;
    if (++depth > deepest)
      tokens.fail(tokens.peek(), "this expression is nested too deeply");
    if (isNext("-") || isNext("+")) {
      const Token sign = tokens.take();
      signedPower();
      if (sign.text == "-")
        result.postfix.push_back({sign, 1});
    } else {
      atom();
      if (isNext(power))
        binary(&ExpressionParser::signedPower);
    }
    --depth;
  }

  void atom() {
    if (tokens.accept("(")) {
      sum();
      return tokens.expect(")");
    }
    if (tokens.peek().kind == Token::Kind::Number) {
      const Token number = tokens.take();
      const std::optional<double> value = parseReal(number.text);
      if (!value)
        tokens.fail(number, quote(number.text) + " is not a finite number");
      return result.postfix.push_back({number, 0, *value});
    }
    const Token name = tokens.expect(Token::Kind::Name, "an angle");
    const bool isCall = functions.contains(name.text) && tokens.accept("(");
    if (isCall) {
      sum();
      tokens.expect(")");
    } else if (tokens.accept("[")) {
      // Quil keeps each parameter in a memory of length 1.
      tokens.expectInteger("an index", 0, 0);
      tokens.expect("]");
    }
    result.postfix.push_back({name, isCall});
  }

  Tokens &tokens;
  std::string_view power;
  unsigned depth = 0;
};

Expression Expression::parse(Tokens &tokens, std::string_view power) {
  ExpressionParser parser(tokens, power);
  parser.sum();
  return std::move(parser.result);
}

const Token *Expression::findUnknown(const Names &own, const Names &global) const {
  for (const auto &[token, operands, number] : postfix)
    if (token.kind == Token::Kind::Name && operands == 0 && !own.contains(token.text) &&
        !global.contains(token.text) && !constants.contains(token.text))
      return &token;
  return nullptr;
}

const Token *Expression::findIntegerDivision() const {
  const auto isInteger = [](const Operation &each) {
    return parseInt(each.token.text).has_value();
  };
  for (size_t index = 2; index < postfix.size(); ++index)
    if (const Operation &left = postfix[index - 2], &right = postfix[index - 1];
        postfix[index].token.text == "/" && isInteger(left) && isInteger(right) &&
        std::fmod(left.number, right.number) != 0)
      return &postfix[index].token;
  return nullptr;
}

Angle Expression::evaluate(const Names &own, const Names &global) const {
  std::vector<Angle> stack;
  for (const auto &[token, operands, number] : postfix) {
    if (operands == 2) {
      const Angle right = std::move(stack.back());
      stack.pop_back();
      stack.back() = combined(token.text, stack.back(), right);
    } else if (operands == 1) {
      stack.back() = token.text == "-" ? -1 * stack.back()
                                       : functions.at(token.text)(constantIn(stack.back()));
    } else if (token.kind == Token::Kind::Number) {
      stack.emplace_back(number);
    } else {
      stack.push_back(own.contains(token.text)      ? own.at(token.text)
                      : global.contains(token.text) ? global.at(token.text)
                                                    : constants.at(token.text));
    }
    if (!std::isfinite(stack.back().constant))
      throw Error("this angle is not finite");
  }
  return stack.back();
}

} // namespace qopt::circuits

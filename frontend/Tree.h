#pragma once

#include "core/Source.h"
#include "frontend/Type.h"

#include <memory>
#include <variant>

/// A checked program, in a language small enough to turn into IR node by node. Comprehensions,
/// element-wise arithmetic, conversions, defaults and patterns have all been spelled out.
namespace qopt::tree {

struct Function;

struct Variable {
  Type type;
  const Function *owner = nullptr;
  std::optional<int64_t> globalSlot; ///< Set when a named function reads it.
};

enum class Op : uint8_t {
  Constant,
  Read,
  Assign, ///< Defines or changes `variable`.
  Block,  ///< Has the value of its last operand.
  If,     ///< Condition, then, otherwise.
  Loop,   ///< Repeats a body and a step. Its integer is the label that jumps name.
  Break,
  Continue, ///< Goes on with the step.
  Return,
  Call,
  Closure,
  Apply, ///< The closure, then the arguments.
  Pack,
  Length,
  Element,
  Field,      ///< Its integer is the position.
  Arithmetic, ///< Its text is one of + - * /, on two ints or two reals.
  Compare,    ///< Its text is the operator, on two scalars of one type.
  Widen,      ///< A bool to an int, or an int to a real.
  Primitive,  ///< Its text is the name, with a final ! if it consumes its first operand.
};

struct Expression;
using Node = std::shared_ptr<Expression>;

struct Expression {
  Op op = Op::Block;
  Type type;
  Location location;
  std::vector<Node> operands;
  std::variant<int64_t, double, bool, std::string> value;
  const Variable *variable = nullptr;
  const Function *function = nullptr;

  int64_t integer() const { return std::get<int64_t>(value); }
  const std::string &text() const { return std::get<std::string>(value); }
  bool isNegativeLiteral() const {
    return op == Op::Constant && type == types::integer && integer() < 0;
  }
};

struct Function {
  std::string name;
  Location location;
  bool isClosure = false;
  std::vector<const Variable *> captures;
  std::vector<const Variable *> parameters;
  Type result;
  Node body;
};

struct Input {
  std::string name;
  Type type;
  Location location;
  bool hasDefault = false;
};

struct Test {
  std::string title;
  Location location;
};

/// A function for a host to call. Its closure takes a tuple with an array for each parameter, which
/// holds the argument or is empty for the default. It gives a tuple of the result, if there is one.
struct Export {
  /// Whether a host can give an argument of this type.
  static bool canTake(const Type &type);

  std::string name;
  Location location;
  std::vector<Input> parameters;
  Type result;
  std::string obstacle; ///< Why it cannot be called, if it cannot.
};

struct Program {
  std::deque<Variable> variables;
  std::deque<Function> functions; ///< The first is the program itself.
  std::vector<Input> inputs;
  std::vector<Test> tests; ///< Those of the first file.
  std::vector<Export> exports;
};

/// Makes nodes at one place in the source.
struct Builder {
  Location location;

  Node node(Op op, Type type, std::vector<Node> operands = {},
            decltype(Expression::value) value = {}) const;

  Node integer(int64_t value) const { return node(Op::Constant, types::integer, {}, value); }
  Node real(double value) const { return node(Op::Constant, types::real, {}, value); }
  Node boolean(bool value) const { return node(Op::Constant, types::boolean, {}, value); }
  Node text(std::string value) const {
    return node(Op::Constant, types::string, {}, std::move(value));
  }

  Node read(const Variable *variable) const;
  Node assign(const Variable *variable, Node value) const;
  Node block(std::vector<Node> steps = {}) const;
  /// Both branches have one type, unless one never ends.
  Node choose(Node condition, Node then, Node otherwise) const;
  Node when(Node condition, Node then) const {
    return choose(std::move(condition), std::move(then), block());
  }
  Node negate(Node condition) const { return compare("==", std::move(condition), boolean(false)); }
  Node jump(Op op, int64_t label) const { return node(op, types::never, {}, label); }

  Node array(const Type &element, std::vector<Node> items = {}) const;
  Node record(std::vector<Node> items, std::vector<std::string> fields = {}) const;
  Node length(Node array) const { return node(Op::Length, types::integer, {std::move(array)}); }
  Node element(const Node &array, Node index) const;
  Node field(const Node &record, size_t position) const;

  Node arithmetic(std::string op, const Node &left, Node right) const;
  Node compare(std::string op, Node left, Node right) const;
  Node primitive(std::string name, Type result, std::vector<Node> arguments = {}) const;
};

} // namespace qopt::tree

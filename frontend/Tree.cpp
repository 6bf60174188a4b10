#include "frontend/Tree.h"

#include <algorithm>

namespace qopt::tree {

Node Builder::node(Op op, Type type, std::vector<Node> operands,
                   decltype(Expression::value) value) const {
  return std::make_shared<Expression>(
      Expression{op, std::move(type), location, std::move(operands), std::move(value)});
}

Node Builder::read(const Variable *variable) const {
  Node result = node(Op::Read, variable->type);
  result->variable = variable;
  return result;
}

Node Builder::assign(const Variable *variable, Node value) const {
  Node result = node(Op::Assign, types::none, {std::move(value)});
  result->variable = variable;
  return result;
}

Node Builder::block(std::vector<Node> steps) const {
  Type type = steps.empty() ? types::none : steps.back()->type;
  if (std::ranges::any_of(steps, [](const Node &step) { return step->type == types::never; }))
    type = types::never;
  return node(Op::Block, std::move(type), std::move(steps));
}

Node Builder::choose(Node condition, Node then, Node otherwise) const {
  Type type = then->type == types::never ? otherwise->type : then->type;
  return node(Op::If, std::move(type),
              {std::move(condition), std::move(then), std::move(otherwise)});
}

Node Builder::array(const Type &element, std::vector<Node> items) const {
  return node(Op::Pack, Type::array(element), std::move(items));
}

Node Builder::record(std::vector<Node> items, std::vector<std::string> fields) const {
  std::vector<Type> parts;
  parts.reserve(items.size());
  for (const Node &item : items)
    parts.push_back(item->type);
  return node(Op::Pack, Type::record(std::move(parts), std::move(fields)), std::move(items));
}

Node Builder::element(const Node &array, Node index) const {
  return node(Op::Element, array->type.element(), {array, std::move(index)});
}

Node Builder::field(const Node &record, size_t position) const {
  return node(Op::Field, record->type.parts[position], {record}, static_cast<int64_t>(position));
}

Node Builder::arithmetic(std::string op, const Node &left, Node right) const {
  return node(Op::Arithmetic, left->type, {left, std::move(right)}, std::move(op));
}

Node Builder::compare(std::string op, Node left, Node right) const {
  return node(Op::Compare, types::boolean, {std::move(left), std::move(right)}, std::move(op));
}

Node Builder::primitive(std::string name, Type result, std::vector<Node> arguments) const {
  return node(Op::Primitive, std::move(result), std::move(arguments), std::move(name));
}

} // namespace qopt::tree

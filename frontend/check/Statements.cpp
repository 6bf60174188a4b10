#include "frontend/check/Checker.h"

namespace qopt::check {
namespace {

/// "+ b" or "- b". A value such as "-b" has no space after its sign.
bool looksLikeContinuation(const Excerpt &line) {
  const size_t first = line.text.find_first_not_of(" \t");
  return first + 1 == line.column &&
         (line.text[first] == '+' || line.text.substr(first, 2) == "- ");
}

} // namespace

Node Checker::block(const ast::Block &block, bool keepsValue, const Type *hint) {
  const Nested names(*this);
  Steps steps = statements(block, keepsValue, hint);
  return Builder{steps.empty() ? block.location : steps.back()->location}.block(std::move(steps));
}

Checker::Steps Checker::statements(const ast::Block &block, bool keepsValue, const Type *hint) {
  Steps steps;
  const auto add = [&](const ast::Statement &next) {
    const auto *evaluation = next.as<ast::Evaluate>();
    if (evaluation && !steps.empty() && looksLikeContinuation(sources.excerpt(next.location)))
      fail(next.location, "this line starts with an operator, but does not continue the one before",
           "to continue a line, end it with the operator or put it in brackets");
    if (!steps.empty() && steps.back()->type == types::never)
      fail(next.location, "this can never run");
    const auto *call = evaluation ? evaluation->value->as<ast::Call>() : nullptr;
    const bool isResult = evaluation && keepsValue && &next == &block.statements.back();
    if (Node step = call ? circuitStep(*call, evaluation->value->location) : nullptr)
      steps.push_back(std::move(step));
    else if (isResult)
      steps.push_back(expression(*evaluation->value, hint));
    else
      steps.push_back(
          std::visit([&](const auto &form) { return statement(form, next.location); }, next.form));
  };
  bool isSound = true;
  for (const ast::Statement &next : block.statements) {
    if (attempt([&] { add(next); }))
      continue;
    // Without an import, nearly every later name would be unknown.
    hasLostImport |= next.as<ast::Import>() != nullptr;
    if (hasLostImport)
      throw Abandoned();
    isSound = false;
    steps.clear();
    excuseNamesOf(next);
  }
  if (!isSound)
    throw Abandoned();
  return steps;
}

Node Checker::statement(const ast::Evaluate &evaluation, Location location) {
  Node node = expression(*evaluation.value);
  if (!node->type.isValue())
    return node;
  std::string help = "bind it with 'let' or 'report' it; to drop it, write 'let _ = ...'";
  if (evaluation.value->as<ast::Call>() && node->type.isArray())
    help = "arrays are values, so assign the result, as in 'a = append(a, x)'";
  if (node->type == types::samples && context->sink)
    help = "hand the samples over with 'yield'";
  if (node->type == types::state && context->recorder)
    help = "only a circuit that is called by its own name adds its steps to this one";
  fail(location, "this gives " + describe(node->type) + " that is never used", help);
}

Node Checker::statement(const ast::Bind &binding, Location /*location*/) {
  const Node node = binding.type ? valueAs(*binding.value, resolve(*binding.type), "this value")
                                 : value(*binding.value);
  return bind(binding.pattern, node, binding.isMutable);
}

Node Checker::statement(const ast::Assign &assignment, Location location) {
  const Builder at{location};
  const auto *targets = assignment.target->as<ast::Tuple>();
  if (!targets)
    return assign(
        *assignment.target, assignment.op,
        [&](const Type *hint) { return value(*assignment.value, hint); }, location);
  Steps steps;
  const Node whole = keep(value(*assignment.value), steps);
  if (!whole->type.is(Type::Kind::Record) || whole->type.parts.size() != targets->items.size())
    fail(location, "this assigns " + describe(whole->type) + " to " +
                       countOf(targets->items.size(), "place"));
  for (size_t part = 0; part < targets->items.size(); ++part)
    steps.push_back(assign(
        *targets->items[part], assignment.op, [&](const Type *) { return at.field(whole, part); },
        location));
  return at.block(std::move(steps));
}

Node Checker::assign(const ast::Expression &target, const std::string &op,
                     const std::function<Node(const Type *)> &source, Location location) {
  const Builder at{location};
  std::vector<const ast::Expression *> accesses;
  const ast::Expression *root = &target;
  while (root->as<ast::Index>() || root->as<ast::Field>()) {
    accesses.insert(accesses.begin(), root);
    root = root->as<ast::Index>() ? root->as<ast::Index>()->base.get()
                                  : root->as<ast::Field>()->base.get();
  }
  if (!root->as<ast::Reference>())
    fail(location, "only a variable, or an element or field of one, can be assigned");
  const ast::Name name{root->as<ast::Reference>()->name, root->location};
  const Symbol *symbol = find(name);
  if (!symbol && excusedNames.contains(name.text))
    throw Abandoned();
  if (!symbol || !symbol->variable)
    fail(name.location, "there is no variable " + quote(name.text),
         "declare it: 'let " + name.text + " = ...', or 'var' if it changes");
  if (!symbol->isMutable)
    throw Error(Diagnostic{.place = sources.excerpt(name.location),
                           .message = quote(name.text) + " cannot be changed",
                           .help = "declare it with 'var', or copy it into one",
                           .notes = {{sources.excerpt(symbol->location), "it is defined here"}}});
  const tree::Variable *variable = symbol->variable;
  if (variable->owner != context->function)
    fail(name.location, "a function cannot change " + quote(name.text) + ", which is outside it",
         "return the new value instead");

  // Indices and the new value come first, because the update takes the variable apart.
  Steps steps;
  Steps path;
  Node place = at.read(variable);
  for (const ast::Expression *access : accesses) {
    const Builder here{access->location};
    const auto *member = access->as<ast::Field>();
    if (place->type.is(Type::Kind::Record)) {
      place = member ? field(place, member->name)
                     : here.field(place, positionIn(place->type, *access->as<ast::Index>()->index));
      path.push_back(here.integer(place->integer()));
      continue;
    }
    if (member || !place->type.isArray() || (!path.empty() && path.back()->type.isArray()))
      fail(access->location, "this part of " + describe(place->type) + " cannot be assigned");
    Node position = indexValue(*access->as<ast::Index>()->index);
    if (position->isNegativeLiteral())
      position = here.primitive("from_end", types::integer, {place, position});
    path.push_back(keep(position, steps));
    place = index(place, path.back(), access->location);
  }
  const Type type = place->type;
  Node operand = keep(source(&type), steps);
  const bool isMany = !path.empty() && path.back()->type.isArray();
  if (isMany && op.empty() && isConvertible(operand->type, type.element()))
    operand =
        at.primitive("repeat", type,
                     {at.array(type.element(), {convert(operand, type.element(), "this value")}),
                      at.length(path.back())});
  const auto change = [&](const Node &old) {
    return convert(op.empty() ? operand : arithmetic(op, old, operand, location), type,
                   "the new value of " + quote(name.text));
  };
  steps.push_back(at.assign(variable, update(at.read(variable), path, !op.empty(), change)));
  return at.block(std::move(steps));
}

/// `current` with the part at `path` changed. An inner object is taken out before it is changed, so
/// that it has one owner and need not be copied.
Node Checker::update(Node current, std::span<const Node> path, bool readsLeaf,
                     const std::function<Node(Node)> &change) {
  if (path.empty())
    return change(current);
  const Node &position = path.front();
  const Builder at{position->location};
  const Type type = current->type;
  Steps steps;
  current = keep(current, steps);
  if (position->type.isArray()) {
    const Node items = change(at.primitive("gather", type, {current, position}));
    steps.push_back(at.primitive("scatter!", type, {current, position, items}));
    return at.block(std::move(steps));
  }
  Node part =
      type.isArray() ? at.element(current, position) : at.field(current, position->integer());
  if (!part->type.isScalar() && (path.size() > 1 || readsLeaf)) {
    current = keep(at.primitive("unshare!", type, {current}), steps);
    part = at.primitive("take_item", part->type, {current, position});
  }
  const Node changed = update(part, path.subspan(1), readsLeaf, change);
  steps.push_back(at.primitive("set_item!", type, {current, position, changed}));
  return at.block(std::move(steps));
}

Node Checker::statement(const ast::Assert &assertion, Location location) {
  const Builder at{location};
  const Node condition = valueAs(*assertion.condition, types::boolean, "a condition");
  const Node message = assertion.message ? valueAs(*assertion.message, types::string, "the message")
                                         : at.text("this assertion does not hold");
  return at.when(at.negate(condition), at.primitive("fail", types::none, {message}));
}

Node Checker::statement(const ast::Report &report, Location location) {
  const Builder at{location};
  Steps steps;
  const Node node = keep(value(*report.value), steps);
  if (!node->type.isData())
    fail(report.value->location, describe(node->type) + " cannot be part of a result",
         node->type == types::state ? "measure it first, with expect or sample" : "");
  steps.push_back(at.primitive(report.isTrack ? "track" : "report", types::none,
                               {at.record({node}, {report.name.text})}));
  const auto *same = report.value->as<ast::Reference>();
  if (!report.isTrack || (same && same->name == report.name.text))
    return at.block(std::move(steps));
  const Symbol *known = find(report.name);
  const ast::Expression target{report.name.location, ast::Reference{report.name.text}};
  steps.push_back(known && known->isMutable
                      ? assign(
                            target, "", [&](const Type *) { return node; }, location)
                      : bind({report.name}, node));
  return at.block(std::move(steps));
}

} // namespace qopt::check

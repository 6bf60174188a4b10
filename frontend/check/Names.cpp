#include "frontend/check/Checker.h"
#include "frontend/syntax/Habits.h"

#include <algorithm>

namespace qopt::check {
namespace {

bool declaresLater(const ast::Block &file, const std::string &name) {
  return std::ranges::any_of(file.statements, [&](const ast::Statement &statement) {
    const auto *binding = statement.as<ast::Bind>();
    const auto *input = statement.as<ast::Input>();
    const auto *problem = statement.as<ast::Problem>();
    return (binding && binding->pattern.name.text == name) || (input && input->name.text == name) ||
           (problem && problem->name.text == name);
  });
}

} // namespace

void Checker::fail(Location location, std::string message, std::string help) const {
  throw Error(Diagnostic{
      .place = sources.excerpt(location), .message = std::move(message), .help = std::move(help)});
}

void Checker::failTwice(const ast::Name &name, Location first) const {
  throw Error(Diagnostic{.place = sources.excerpt(name.location),
                         .message = quote(name.text) + " is already defined",
                         .help = "choose another name; to change a value, declare it with 'var'",
                         .notes = {{sources.excerpt(first), "it was first defined here"}}});
}

void Checker::mention(const ast::Name &name, const Symbol &symbol) const {
  if (mentions && name.location.file == 0)
    mentions->push_back({name.text, name.location, symbol.location,
                         symbol.variable ? toString(symbol.variable->type) : ""});
}

void Checker::failUnknown(const ast::Name &name) const {
  const std::string &text = name.text;
  if (excusedNames.contains(text))
    throw Abandoned();
  if (text == "X" || text == "Y" || text == "Z")
    fail(name.location, quote(text) + " needs a qubit", "write " + text + "[0]");
  if (isFold(text))
    fail(name.location, quote(text) + " can only be called", "wrap it: fn(a) => " + text + "(a)");
  if (isAlias(text))
    fail(name.location, quote(text) + " is a module, not a value", "write " + text + ".name");
  if (findType(name))
    fail(name.location, quote(text) + " is a type, not a value");
  std::vector<std::string> known{"sum", "product", "true", "false"};
  for (const Scope *around = scope; around; around = around->parent) {
    if (around->file && declaresLater(*around->file, text))
      fail(name.location, quote(text) + " is needed before it is defined",
           "move its definition up");
    for (const auto &[candidate, symbol] : around->names)
      known.push_back(candidate);
  }
  std::string help = habitHint(text).empty() ? suggestName(text, known) : habitHint(text);
  for (const auto &[module, file] : library)
    for (const char *keyword : {"\nfn ", "\ncircuit ", "\nmethod "})
      for (const char opening : {'(', '['})
        if (file.text.find(keyword + text + opening) != std::string_view::npos &&
            !text.starts_with('_'))
          help = "add 'import std." + std::string(module) + "'";
  for (const std::string &candidate : known)
    if (candidate.ends_with("." + text))
      help = "write " + quote(candidate);
  fail(name.location, "unknown name " + quote(text), help);
}

void Checker::failAmbiguous(const ast::Name &name, Location one, Location other) const {
  throw Error(Diagnostic{.place = sources.excerpt(name.location),
                         .message = "two imports define " + quote(name.text),
                         .help = "rename one of them, or give its file a name with 'import ... as'",
                         .notes = {{sources.excerpt(one), "one is here"},
                                   {sources.excerpt(other), "the other is here"}}});
}

bool Checker::isAlias(const std::string &name) const {
  for (const Scope *around = scope; around; around = around->parent) {
    if (around->aliases.contains(name))
      return true;
    if (const auto found = around->names.find(name);
        found != around->names.end() && found->second.variable)
      return false;
  }
  return false;
}

std::optional<ast::Name> Checker::nameOf(const ast::Expression &expression) const {
  if (const auto *reference = expression.as<ast::Reference>())
    return ast::Name{reference->name, expression.location};
  const auto *member = expression.as<ast::Field>();
  const auto *alias = member ? member->base->as<ast::Reference>() : nullptr;
  if (!alias || !isAlias(alias->name))
    return std::nullopt;
  return ast::Name{alias->name + "." + member->name.text, member->base->location};
}

const Symbol *Checker::find(const ast::Name &name, bool mustBeCallable) const {
  for (const Scope *around = scope; around; around = around->parent) {
    const auto found = around->names.find(name.text);
    if (found == around->names.end() && around->faultyNames.contains(name.text))
      throw Abandoned();
    if (found == around->names.end())
      continue;
    const Symbol &symbol = found->second;
    if (mustBeCallable && symbol.variable && !symbol.variable->type.is(Type::Kind::Function))
      continue;
    if (symbol.rival)
      failAmbiguous(name, symbol.location, *symbol.rival);
    mention(name, symbol);
    return &symbol;
  }
  return nullptr;
}

tree::Variable *Checker::newVariable(Type type) {
  return &program.variables.emplace_back(tree::Variable{std::move(type), context->function});
}

tree::Variable *Checker::declare(const ast::Name &name, Type type, bool isMutable) {
  tree::Variable *variable = newVariable(std::move(type));
  if (name.text == "_")
    return variable;
  const auto [found, isNew] =
      scope->names.emplace(name.text, Symbol{name.location, variable, isMutable});
  if (!isNew)
    failTwice(name, found->second.location);
  mention(name, found->second);
  return variable;
}

Node Checker::read(const Symbol &symbol, const ast::Name &name) {
  const Context *outermost = context;
  while (outermost->outer)
    outermost = outermost->outer;
  if (symbol.isMutable && symbol.variable->owner == &program.functions.front() &&
      outermost->function != symbol.variable->owner)
    fail(name.location, "a function cannot use the top-level 'var' " + quote(name.text),
         "pass it as an argument, or declare it with 'let'");
  return capture(symbol.variable, name.location);
}

Node Checker::capture(tree::Variable *variable, Location location) {
  std::vector<tree::Function *> between;
  const Context *around = context;
  for (; around && around->function != variable->owner; around = around->outer)
    between.push_back(around->function);
  if (!around) {
    if (!variable->globalSlot)
      variable->globalSlot = globalsUsed++;
    between.clear();
  }
  for (tree::Function *function : between)
    if (std::ranges::find(function->captures, variable) == function->captures.end())
      function->captures.push_back(variable);
  return Builder{location}.read(variable);
}

Node Checker::keep(Node value, Steps &steps) {
  if (value->op == Op::Constant)
    return value;
  const Builder at{value->location};
  const tree::Variable *variable = newVariable(value->type);
  steps.push_back(at.assign(variable, std::move(value)));
  return at.read(variable);
}

Node Checker::bind(const ast::Pattern &pattern, Node value, bool isMutable) {
  const Builder at{pattern.name.location};
  if (pattern.parts.empty())
    return at.assign(declare(pattern.name, value->type, isMutable), value);
  if (!value->type.is(Type::Kind::Record) || value->type.parts.size() != pattern.parts.size())
    fail(at.location, "this pattern takes a tuple of " + std::to_string(pattern.parts.size()) +
                          ", but the value is " + describe(value->type));
  Steps steps;
  const Node whole = keep(std::move(value), steps);
  for (size_t part = 0; part < pattern.parts.size(); ++part)
    steps.push_back(bind(pattern.parts[part], at.field(whole, part), isMutable));
  return at.block(std::move(steps));
}

} // namespace qopt::check

#include "frontend/check/Checker.h"

#include <algorithm>

// The functions that a host program may call. Each becomes a closure of one form, which takes a
// tuple and gives a tuple, so the host needs no code for each signature.

namespace qopt::check {
namespace {

bool isMadeOf(const Type &type, std::initializer_list<Type> others) {
  if (type.isArray() || type.is(Type::Kind::Record) || type.isCollection())
    return std::ranges::all_of(type.parts,
                               [&](const Type &part) { return isMadeOf(part, others); });
  return type.isData() || std::ranges::count(others, type) > 0;
}

bool canLeave(const Type &type) {
  return !type.isValue() || isMadeOf(type, {types::graph, types::model, types::state});
}

Type boxOf(const Type &type) {
  return Type::record(type.isValue() ? std::vector{type} : std::vector<Type>());
}

/// The type in which the host hands an argument over.
Type passedAs(const Type &type) {
  if (!type.is(Type::Kind::Function))
    return type;
  return Type::function({Type::record({type.parameters().begin(), type.parameters().end()})},
                        boxOf(type.result()));
}

} // namespace

Node Checker::givenArgument(Node given, const Type &type) {
  const Builder at{given->location};
  if (!type.is(Type::Kind::Function))
    return given;
  tree::Variable *host = newVariable(given->type);
  const auto forward = [&](Steps arguments) {
    const Node box = at.node(Op::Apply, boxOf(type.result()),
                             {capture(host, at.location), at.record(std::move(arguments))});
    return at.block(type.result().isValue() ? Steps{at.field(box, 0)} : Steps{box, at.block()});
  };
  return at.block({at.assign(host, std::move(given)),
                   closure(at.location, {type.parameters().begin(), type.parameters().end()},
                           type.result(), forward)});
}

Node Checker::exportedClosure(Declaration &declaration, tree::Export &exported) {
  const Builder at{declaration.syntax->name.location};
  std::vector<Type> passed;
  for (const tree::Input &parameter : exported.parameters)
    passed.push_back(Type::array(passedAs(parameter.type)));
  return closure(at.location, {Type::record(passed)}, std::nullopt, [&](const Steps &tuple) {
    const Nested earlier(*this, declaration.scope);
    Steps steps;
    std::vector<Argument> arguments;
    for (const auto &[name, written, fallback] : declaration.syntax->parameters) {
      const Type &type = exported.parameters[arguments.size()].type;
      const Node given = at.field(tuple[0], arguments.size());
      Node value = givenArgument(at.element(given, at.integer(0)), type);
      if (fallback)
        value = at.choose(at.compare(">", at.length(given), at.integer(0)), value,
                          valueAs(*fallback, type, "the default of " + quote(name.text)));
      const tree::Variable *variable = declare(name, type);
      steps.push_back(at.assign(variable, value));
      arguments.push_back({.node = at.read(variable)});
    }
    const Node result = call(declaration, std::move(arguments), at.location, nullptr);
    exported.result = result->type;
    if (!result->type.isValue())
      steps.push_back(result);
    steps.push_back(at.record(result->type.isValue() ? Steps{result} : Steps()));
    return at.block(std::move(steps));
  });
}

Node Checker::exportFunction(const std::string &name, const Symbol &symbol) {
  tree::Export &exported = program.exports.emplace_back(tree::Export{name, symbol.location});
  const auto refuse = [&](std::string obstacle) {
    exported.obstacle = std::move(obstacle);
    return Builder{symbol.location}.record({});
  };
  Declaration &declaration = *symbol.overloads.front();
  if (symbol.overloads.size() > 1 || symbol.rival)
    return refuse("it has several definitions");
  if (declaration.isGeneric() || std::ranges::any_of(parametersOf(declaration), &Type::hasGenerics))
    return refuse("it is generic");
  for (const Type &type : parametersOf(declaration)) {
    const ast::Parameter &parameter = declaration.syntax->parameters[exported.parameters.size()];
    exported.parameters.push_back(
        {parameter.name.text, type, parameter.name.location, parameter.fallback != nullptr});
    if (!parameter.fallback && !tree::Export::canTake(type))
      return refuse("its parameter " + quote(parameter.name.text) + " is " + describe(type));
  }
  const Node closure = exportedClosure(declaration, exported);
  return canLeave(exported.result) ? closure : refuse("it gives " + describe(exported.result));
}

Node Checker::serveCalls(Module &module, const Builder &at) {
  const Scoped entered(scope, &module.names);
  std::map<std::string, const Symbol *> chosen;
  for (const Scope *around : {&module.names, &module.imports})
    for (const auto &[name, symbol] : around->names)
      if (!symbol.overloads.empty() && !sources[symbol.location.file].isLibrary)
        chosen.emplace(name, &symbol);
  for (const std::string &name : options.libraryExports) {
    const Symbol *symbol = find({name, at.location});
    if (!symbol)
      failUnknown({name, at.location});
    if (symbol->overloads.empty())
      fail(symbol->location, quote(name) + " is a variable, not a function");
    chosen.emplace(name, symbol);
  }
  Steps closures;
  for (const auto &[name, symbol] : chosen)
    closures.push_back(exportFunction(name, *symbol));
  return at.primitive("serve_calls", types::none, {at.record(std::move(closures))});
}

} // namespace qopt::check

bool qopt::tree::Export::canTake(const Type &type) {
  const auto canEnter = [](const Type &given) {
    return !given.isValue() || check::isMadeOf(given, {types::graph, types::model});
  };
  if (!type.is(Type::Kind::Function))
    return canEnter(type);
  return std::ranges::all_of(type.parameters(), check::canLeave) && canEnter(type.result());
}

#include "frontend/check/Checker.h"
#include "frontend/syntax/Parse.h"

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace qopt::check {
namespace {

bool isRead(const Type &type) {
  return type == types::graph || type == types::model || type == types::hamiltonian;
}

bool canEnter(const Type &type) {
  const Type &leaf = type.innermost();
  return isRead(leaf) || leaf.isScalar() || leaf == types::string;
}

/// A name from the user's own file wins over the library's, so that a new one there breaks nothing.
template <typename Named>
void importNames(const Sources &sources, const std::map<std::string, Named> &from,
                 const std::string &prefix, std::map<std::string, Named> &into) {
  const auto isOwn = [&](const Named &named) { return !sources[named.location.file].isLibrary; };
  for (const auto &[name, named] : from) {
    if (name.starts_with('_'))
      continue;
    Named &known = into.emplace(prefix + name, named).first->second;
    if (isOwn(named) && !isOwn(known))
      known = named;
    else if (isOwn(named) == isOwn(known) && known.location.packed() != named.location.packed())
      known.rival = named.location;
  }
}

std::vector<std::string> searchedFolders(const CheckOptions &options, Environment &environment) {
  std::vector<std::string> folders = options.importPath;
  std::istringstream text(environment.variable("QOPT_PATH"));
  for (std::string folder; std::getline(text, folder, ':');)
    if (!folder.empty())
      folders.push_back(folder);
  return folders;
}

} // namespace

tree::Program Checker::run(uint32_t file) {
  const Builder at{{file, 1, 1}};
  tree::Function &main = program.functions.emplace_back(tree::Function{"main", at.location});
  Context top{&main};
  const Scoped entered(context, &top);
  Steps steps;
  try {
    prelude = &loadLibrary("prelude", at.location, steps).names;
    Module &own =
        load(environment.identityOf(sources[file].name), file, parse(sources, file), steps);
    if (options.servesCalls)
      steps.push_back(serveCalls(own, at));
  } catch (const Abandoned &) {
    failWithAll();
  }
  steps.push_back(at.primitive("release_globals", types::none));
  main.body = at.block(std::move(steps));
  return std::move(program);
}

Checker::Module &Checker::load(const std::string &key, uint32_t file, ast::Block syntax,
                               Steps &steps) {
  Module &module = modules[key];
  module.syntax = std::move(syntax);
  module.imports.parent = prelude;
  module.names = {&module.imports, &module.syntax};
  const Scoped entered(scope, &module.names);

  std::vector<Declaration *> functions;
  for (const ast::Statement &statement : module.syntax.statements) {
    if (const auto *function = statement.as<ast::Function>())
      functions.push_back(&declare(*function));
    else if (const auto *type = statement.as<ast::TypeDefinition>())
      declareType(type->name, {type->name.location, type, scope});
  }
  bool isSound =
      attempt([&] { std::ranges::move(statements(module.syntax), std::back_inserter(steps)); });
  // The library's functions are checked when they are used, to start sooner.
  if (!sources[file].isLibrary && !hasLostImport)
    for (Declaration *function : functions)
      isSound &= attempt([&] {
        if (function->isGeneric())
          checkSignature(*function);
        else
          define(*function, function->syntax->name.location);
      });
  for (const Scope *around = scope; around && mentions && file == 0; around = around->parent) {
    for (const auto &[name, symbol] : around->names)
      if (!name.starts_with('_'))
        mention({name}, symbol);
    for (const auto &[name, type] : around->typeNames)
      mention({name}, {type.location});
  }
  if (!isSound)
    throw Abandoned();
  module.isLoaded = true;
  return module;
}

Checker::Module &Checker::loadLibrary(const std::string &name, Location location, Steps &steps) {
  const std::string key = "std." + name;
  if (modules.contains(key))
    return modules[key];
  const auto found = library.find(name);
  if (found == library.end()) {
    std::vector<std::string> known;
    for (const auto &[module, file] : library)
      if (module != "prelude")
        known.push_back("std." + std::string(module));
    fail(location, "the standard library has no " + quote(key), "it has " + join(known, ", "));
  }
  const LibraryModule &module = found->second;
  const uint32_t file = sources.add({"<std>/" + name + ".qopt", std::string(module.text), true});
  return load(key, file, module.syntax(file), steps);
}

std::string Checker::pathOf(const ast::Import &import, Location location) const {
  std::string relative = import.path;
  if (import.isModule) {
    std::ranges::replace(relative, '.', '/');
    relative += ".qopt";
  }
  const std::vector<std::string> folders = searchedFolders(options, environment);
  std::vector<std::string> places{sources.resolve(location, relative)};
  for (const std::string &folder : folders)
    places.push_back(std::filesystem::path(folder) / relative);
  for (const std::string &place : places)
    if (environment.exists(place))
      return place;
  const std::string searched =
      quote(relative) + " is not beside this file, nor in " +
      (folders.empty() ? "a folder of --import-path or QOPT_PATH" : join(folders, ", "));
  if (!import.isModule)
    fail(location, "cannot import " + quote(import.path) + ": there is no such file", searched);
  fail(location, "there is no module " + quote(import.path),
       library.contains(import.path) ? "write 'import std." + import.path + "'"
                                     : "math and array functions are built in, and " + searched);
}

Node Checker::statement(const ast::Import &import, Location location) {
  requireTopLevel(location, "'import'");
  Steps steps;
  const Module *module = nullptr;
  if (import.isModule && import.path.starts_with("std.")) {
    module = &loadLibrary(import.path.substr(4), location, steps);
  } else if (const std::string path = pathOf(import, location);
             modules.contains(environment.identityOf(path))) {
    module = &modules[environment.identityOf(path)];
  } else {
    uint32_t file = 0;
    try {
      file = sources.add({path, environment.textOf(path)});
    } catch (const Error &error) {
      fail(location, "cannot import " + quote(import.path) + ": " + error.what());
    }
    module = &load(environment.identityOf(path), file, parse(sources, file), steps);
  }
  if (!module->isLoaded)
    fail(location, "these files import each other", "move what both need into a third file");
  Scope &imports = *scope->parent;
  const ast::Name &alias = import.alias;
  if (!alias.text.empty()) {
    if (const auto [first, isNew] = imports.aliases.emplace(alias.text, alias.location); !isNew)
      failTwice(alias, first->second);
    if (!isAlias(alias.text))
      failTwice(alias, scope->names.at(alias.text).location);
  }
  const std::string prefix = alias.text.empty() ? "" : alias.text + ".";
  importNames(sources, module->names.names, prefix, imports.names);
  importNames(sources, module->names.typeNames, prefix, imports.typeNames);
  return Builder{location}.block(std::move(steps));
}

Node Checker::statement(const ast::Input &input, Location location) {
  requireTopLevel(location, "'input'");
  const Builder at{input.name.location};
  const Type type = resolve(input.type);
  const Type &leaf = type.innermost();
  const bool isFile = isRead(leaf);
  const bool isHostFunction = type.is(Type::Kind::Function) &&
                              std::ranges::all_of(type.parameters(), &Type::isData) &&
                              (type.result() == types::none || canEnter(type.result()));
  if (!isHostFunction && !canEnter(type))
    fail(input.type.name.location, "an input cannot be " + describe(type),
         "inputs are ints, reals, bools, strings, graphs, models, Hamiltonians, arrays of them, "
         "and functions from plain data to them");
  for (const tree::Input &earlier : program.inputs)
    if (earlier.name == input.name.text)
      failTwice(input.name, earlier.location);
  program.inputs.push_back({input.name.text, type, at.location, input.fallback != nullptr});

  const Node name = at.text(input.name.text);
  const Node typeName = at.text(toString(type));
  const auto callHost = [&](Steps arguments) {
    const Node packed = at.record(std::move(arguments));
    return at.block(
        {type.result() == types::none
             ? at.primitive("notify_host", types::none, {at.text(input.name.text), packed})
             : at.primitive("call_host", type.result(),
                            {at.text(input.name.text), packed, at.text(toString(type.result()))})});
  };
  Node result = isHostFunction
                    ? closure(at.location, {type.parameters().begin(), type.parameters().end()},
                              type.result(), callHost)
                    : at.primitive("input", type, {name, typeName});
  if (input.fallback) {
    Node fallback = value(*input.fallback, &type);
    const bool isTable = type.isArray() && leaf.isNumber() && type.size() <= 3;
    if ((isTable || (isFile && !type.isArray())) && fallback->type == types::string)
      fallback = Builder{fallback->location}.primitive("read_beside", type, {fallback, typeName});
    result = at.choose(at.primitive("has_input", types::boolean, {name}), result,
                       convert(fallback, type, "the default of " + quote(input.name.text)));
  }
  return at.assign(declare(input.name, type), result);
}

void Checker::requireTopLevel(Location location, const std::string &what) const {
  if (!scope->file)
    fail(location, what + " belongs at the top level of a file");
}

} // namespace qopt::check

qopt::tree::Program qopt::checkProgram(Sources &sources, uint32_t file, const Library &library,
                                       std::vector<Mention> *mentions, const CheckOptions &options,
                                       Environment *environment) {
  Environment own;
  return check::Checker(sources, library, mentions, options, environment ? *environment : own)
      .run(file);
}

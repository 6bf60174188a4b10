#include "driver/DataProgram.h"

#include "frontend/Library.h"
#include "frontend/syntax/Ast.h"

#include <algorithm>
#include <set>

namespace qopt {
namespace {

/// QAOA on more qubits takes minutes to train.
constexpr int widestTrained = 20;

struct Method {
  std::string name;
  std::string module;
  std::map<std::string, std::string> parameters; ///< The types of those that --set can reach.
};

/// Empty unless an input can have the type.
std::string inputType(const ast::TypeName &type) {
  if (type.form == ast::TypeName::Form::Array)
    return inputType(type.parts[0]).empty() ? "" : inputType(type.parts[0]) + "[]";
  const std::string &name = type.name.text;
  return name == "int" || name == "real" || name == "bool" || name == "string" ? name : "";
}

Method methodIn(std::string_view module, const ast::Block &syntax, const std::string &name) {
  Method method{name, std::string(module)};
  for (const ast::Statement &statement : syntax.statements)
    if (const auto *function = statement.as<ast::Function>();
        function && function->kind == ast::Function::Kind::Method && function->name.text == name)
      for (const ast::Parameter &parameter : function->parameters)
        if (parameter.type && !inputType(*parameter.type).empty())
          method.parameters.emplace(parameter.name.text, inputType(*parameter.type));
  return method;
}

Method findMethod(const std::string &name) {
  for (const auto &[moduleName, module] : standardLibrary())
    if (std::ranges::count(module.methods, name) > 0)
      return methodIn(moduleName, module.syntax(0), name);
  std::set<std::string> names;
  for (const auto &[moduleName, module] : standardLibrary())
    for (const std::string_view method : module.methods)
      names.emplace(method);
  throw Error("there is no standard method " + quote(name),
              "the methods are " + join(std::vector(names.begin(), names.end()), ", "));
}

std::string unknownArgument(const Method &method, const std::string &name) {
  return "--set names " + quote(name) + ", but the method " + method.name + " has no such argument";
}

/// `defaults` are arguments that take the place of the method's own defaults.
std::string solveWith(const Method &method, std::span<const std::string> arguments,
                      std::map<std::string, std::string> defaults = {}) {
  for (const std::string &name : arguments) {
    if (!method.parameters.contains(name))
      return "assert false, \"" + unknownArgument(method, name) + "\"";
    defaults[name] = name;
  }
  std::vector<std::string> parts;
  for (const auto &[name, value] : defaults)
    parts.push_back(std::string(name).append(" = ").append(value));
  return "solve _model with " + method.name + "(" + join(parts, ", ") + ")";
}

} // namespace

SourceFile programFor(const DataRequest &request) {
  std::vector<Method> methods{findMethod(request.method.empty() ? "qaoa" : request.method)};
  if (request.method.empty())
    methods.push_back(findMethod(request.isForDevice         ? "lr_qaoa"
                                 : request.hasCostlyCircuits ? "block_qaoa"
                                                             : "neighbourhood_qaoa"));

  std::string text = request.problem ? "import std.problems\n" : "";
  for (const Method &method : methods)
    text += "import std." + method.module + "\n";
  for (const std::string &name : std::set(request.arguments.begin(), request.arguments.end())) {
    const auto taker = std::ranges::find_if(
        methods, [&](const Method &method) { return method.parameters.contains(name); });
    if (taker == methods.end()) {
      std::vector<std::string> names;
      for (const auto &[known, type] : methods[0].parameters)
        names.push_back(known);
      throw Error(unknownArgument(methods[0], name),
                  names.empty() ? "it has no arguments" : "its arguments are " + join(names, ", "));
    }
    text += "input " + name + ": " + taker->parameters.at(name) + "\n";
  }
  constexpr std::array models{"independent_set", "clique", "maxcut"};
  text +=
      std::string("input ") + dataInput + (request.problem ? ": graph" : ": model") +
      "\nlet _whole = " + (request.problem ? models[static_cast<size_t>(*request.problem)] : "") +
      "(" + dataInput + ")\n";
  // The default method goes by the size of what is left.
  text += "let _model = if wants_reduction() { reduce(_whole) } else { _whole }\n";
  if (methods.size() == 1)
    return {generatedProgramName, text + solveWith(methods[0], request.arguments)};
  return {generatedProgramName,
          text + "if _model.hamiltonian.size <= " + std::to_string(widestTrained) + " { " +
              solveWith(methods[0], request.arguments, {{"shots", "10000"}}) + " } else { " +
              solveWith(methods[1], request.arguments) + " }"};
}

std::vector<std::string> argumentsOf(const std::string &method) {
  std::vector<std::string> names;
  for (const auto &[name, type] : findMethod(method).parameters)
    names.push_back(name);
  return names;
}

void blameDataFile(Diagnostic &diagnostic, const std::string &path) {
  if (diagnostic.place.file != generatedProgramName)
    return;
  diagnostic.place = {path};
  diagnostic.notes.clear();
}

} // namespace qopt

#pragma once

#include "frontend/Check.h"
#include "frontend/syntax/Ast.h"

#include <set>
#include <utility>

namespace qopt::check {

using tree::Builder;
using tree::Node;
using tree::Op;

struct Scope;

/// A named function, circuit, method or primitive.
struct Declaration {
  const ast::Function *syntax = nullptr;
  Scope *scope = nullptr; ///< Where its body and defaults look names up.
  std::optional<std::vector<Type>> parameters;
  std::optional<Type> result;
  tree::Function *function = nullptr; ///< Checked when first needed.
  tree::Variable *closure = nullptr;  ///< Holds it, if it was declared inside a block.
  bool isAtFault = false;
  struct Context *open = nullptr;                 ///< While its body is being checked.
  std::map<std::string, Declaration *> instances; ///< Of a generic function, by their types.
  bool isInstance = false;

  bool isGeneric() const { return !syntax->typeParameters.empty() && !isInstance; }
  bool is(ast::Function::Kind kind) const { return syntax->kind == kind; }
};

struct Symbol {
  Location location;
  tree::Variable *variable = nullptr;
  bool isMutable = false;
  std::vector<Declaration *> overloads;
  std::optional<Location> rival; ///< Another import with this name, which makes it ambiguous.
};

/// A `type` definition, or a type parameter.
struct NamedType {
  Location location;
  const ast::TypeDefinition *syntax = nullptr;
  Scope *scope = nullptr;    ///< Where the definition looks names up.
  std::optional<Type> bound; ///< What a type parameter stands for.
  std::optional<Location> rival;
};

struct Scope {
  Scope *parent = nullptr;
  const ast::Block *file = nullptr; ///< Set at the top level of a file.
  std::map<std::string, Symbol> names;
  std::set<std::string>
      faultyNames; ///< Their declarations failed, but they still hide outer names.
  std::map<std::string, NamedType> typeNames;
  /// Those of `import ... as`. What such a module defines is among the names as "alias.name".
  std::map<std::string, Location> aliases;
};

/// The function whose body is being checked.
struct Context {
  tree::Function *function = nullptr;
  Context *outer = nullptr; ///< Of a closure.
  std::optional<Type> result;
  std::vector<Node> returns;
  tree::Variable *recorder = nullptr;
  tree::Variable *sink = nullptr;
  tree::Variable *model = nullptr;
  std::optional<int64_t> loop; ///< What `break` leaves.
  bool loopHasBreak = false;
  const Scope *aroundSteered = nullptr; ///< Of the innermost `if` on a measurement's outcome.
};

/// A checked argument, or one that waits for the type of its parameter.
struct Argument {
  ast::Name name;
  const ast::Expression *syntax = nullptr;
  Node node;
};

/// Sets a variable until the end of the C++ scope.
template <typename Value>
class Scoped {
public:
  Scoped(Value &target, std::type_identity_t<Value> value)
      : target(target), saved(std::exchange(target, std::move(value))) {}
  Scoped(const Scoped &) = delete;
  ~Scoped() { target = std::move(saved); }

private:
  Value &target;
  Value saved;
};

/// Checks types and builds the tree in one walk. A `hint` is the type that the context would like;
/// it types empty arrays and anonymous functions, but the caller still has to convert.
class Checker {
public:
  Checker(Sources &sources, const Library &library, std::vector<Mention> *mentions,
          const CheckOptions &options, Environment &environment)
      : sources(sources), library(library), mentions(mentions), options(options),
        environment(environment) {}

  tree::Program run(uint32_t file);

private:
  using Steps = std::vector<Node>;
  using Body = std::function<Node()>;

  /// Opens a scope until the end of the C++ scope.
  struct Nested {
    explicit Nested(Checker &checker) : Nested(checker, checker.scope) {}
    Nested(Checker &checker, Scope *parent) : inner{parent}, entered(checker.scope, &inner) {}
    Scope inner;
    Scoped<Scope *> entered;
  };

  struct Module {
    ast::Block syntax;
    Scope imports;
    Scope names;
    bool isLoaded = false;
  };

  /// Ends the check of something whose fault is already among `errors`.
  struct Abandoned {};

  // Recovery.cpp
  /// Returns whether the work went well, and otherwise notes its error.
  bool attempt(const std::function<void()> &work);
  /// Keeps the names that a faulty statement declares from causing further errors.
  void excuseNamesOf(const ast::Statement &statement);
  [[noreturn]] void failWithAll();

  // Names.cpp
  void mention(const ast::Name &name, const Symbol &symbol) const;
  [[noreturn]] void fail(Location location, std::string message, std::string help = {}) const;
  [[noreturn]] void failTwice(const ast::Name &name, Location first) const;
  [[noreturn]] void failUnknown(const ast::Name &name) const;
  [[noreturn]] void failAmbiguous(const ast::Name &name, Location one, Location other) const;
  bool isAlias(const std::string &name) const;
  /// The name that an expression is, such as "f", or "q.f" after `import ... as q`.
  std::optional<ast::Name> nameOf(const ast::Expression &expression) const;
  const Symbol *find(const ast::Name &name, bool mustBeCallable = false) const;
  tree::Variable *newVariable(Type type);
  tree::Variable *declare(const ast::Name &name, Type type, bool isMutable = false);
  Node read(const Symbol &symbol, const ast::Name &name);
  Node capture(tree::Variable *variable, Location location);
  /// Evaluates a value once, as one of `steps`, and returns a node that may be used often.
  Node keep(Node value, Steps &steps);
  Node bind(const ast::Pattern &pattern, Node value, bool isMutable = false);

  // Types.cpp
  Type resolve(const ast::TypeName &name, bool allowsGenerics = false);
  Type resolveNamed(const ast::Name &name, const std::vector<Type> &arguments, bool allowsGenerics);
  void declareType(const ast::Name &name, NamedType type);
  /// Lets each name stand for a generic type.
  void declarePlaceholders(const std::vector<ast::Name> &parameters);
  const NamedType *findType(const ast::Name &name) const;
  /// Its own parameters are still generic.
  Type definitionOf(const NamedType &named, const ast::Name &use);
  void requireKeys(const Type &type, Location location) const;
  Node statement(const ast::TypeDefinition &definition, Location location);
  Node construct(const NamedType &named, const ast::Name &name,
                 const std::vector<Argument> &arguments);

  // Generics.cpp
  void checkSignature(Declaration &generic);
  /// These check the arguments that the types depend on. `slots` has the parameter of each.
  TypeBindings inferTypes(Declaration &generic, std::vector<Argument> &arguments,
                          std::span<const size_t> slots);
  Declaration &instanceFor(Declaration &generic, std::vector<Argument> &arguments,
                           std::span<const size_t> slots, Location location);

  // Collections.cpp
  Node expression(const ast::MapLiteral &literal, Location location, const Type *hint);
  Node convertCollection(Node node, const Type &type, const std::string &what);
  static Node itemsOf(const Node &collection);
  /// Takes the index at `next`, and those after its commas if they make up a tuple as the key.
  Node keyIn(const Type &container, std::span<const ast::Index *const> accesses, size_t &next);
  Node lookUp(const Node &base, const Node &key, Location location);
  Node hasKey(const Node &container, Node key, Location location);

  // Tests.cpp
  Node asserted(const ast::Expression &condition, const Node &message, Location location);
  /// A record of the variables in it that are worth showing.
  Node variablesIn(const ast::Expression &condition);
  Node statement(const ast::Test &test, Location location);

  // Exports.cpp
  Node serveCalls(Module &module, const Builder &at);
  /// Enters it among the program's exports, and gives its closure.
  Node exportFunction(const std::string &name, const Symbol &symbol);
  Node exportedClosure(Declaration &declaration, tree::Export &exported);
  Node givenArgument(Node given, const Type &type);

  // Modules.cpp
  Module &load(const std::string &key, uint32_t file, ast::Block syntax, Steps &steps);
  Module &loadLibrary(const std::string &name, Location location, Steps &steps);
  std::string pathOf(const ast::Import &import, Location location) const;
  Node statement(const ast::Import &import, Location location);
  Node statement(const ast::Input &input, Location location);
  void requireTopLevel(Location location, const std::string &what) const;

  // Functions.cpp
  Declaration &declare(const ast::Function &syntax);
  const std::vector<Type> &parametersOf(Declaration &declaration);
  /// Checks its body if that has not begun, and returns its result type.
  Type define(Declaration &declaration, Location use);
  void finish(Node body, Location location);
  Node closure(Location location, const std::vector<Type> &parameters, std::optional<Type> result,
               const std::function<Node(std::vector<Node>)> &body);
  Node functionValue(const Symbol &symbol, const ast::Name &name, const Type *hint);
  Node expression(const ast::Function &lambda, Location location, const Type *hint);
  Node statement(const ast::Function &syntax, Location location);
  Node statement(const ast::Return &exit, Location location);

  // Calls.cpp
  static std::vector<Argument> pending(const std::vector<ast::Argument> &arguments);
  Node expression(const ast::Call &call, Location location, const Type *hint);
  Node apply(const Node &callee, std::vector<Argument> arguments, Location location);
  /// `receiver` is the recorder or the sink to use, instead of a new one.
  Node call(const Symbol &callee, std::vector<Argument> arguments, Location location,
            Node receiver = nullptr);
  Node call(Declaration &callee, std::vector<Argument> arguments, Location location, Node receiver);
  Node invoke(Declaration &callee, Steps operands, const Type &result, Location location,
              Node receiver);
  bool accepts(Declaration &callee, const std::vector<Argument> &arguments, bool byElement);
  std::string signatureOf(Declaration &declaration);

  // Expressions.cpp
  unsigned depthInside(Location location);
  void requireSmall(const Type &type, Location location) const;
  Node expression(const ast::Expression &syntax, const Type *hint = nullptr);
  /// An expression that must have a value, of any type or converted to the one given.
  Node value(const ast::Expression &syntax, const Type *hint = nullptr);
  Node valueAs(const ast::Expression &syntax, const Type &type, const std::string &what);
  Node convert(Node node, const Type &type, const std::string &what);
  Node expression(const ast::Literal &literal, Location location, const Type *hint);
  Node expression(const ast::Reference &reference, Location location, const Type *hint);
  Node expression(const ast::Tuple &tuple, Location location, const Type *hint);
  Node expression(const ast::Array &array, Location location, const Type *hint);
  Node expression(const ast::Record &record, Location location, const Type *hint);
  Node expression(const ast::Index &index, Location location, const Type *hint);
  Node expression(const ast::Field &field, Location location, const Type *hint);
  Node expression(const ast::Conditional &conditional, Location location, const Type *hint);
  Node select(const ast::Index &access, Location location);
  Node selectInRows(const Node &rows, Node position, Location location);
  Node indexValue(const ast::Expression &syntax);
  Node index(const Node &base, Node position, Location location);
  size_t positionIn(const Type &record, const ast::Expression &index) const;
  Node field(const Node &base, const ast::Name &name);

  // Operators.cpp
  Node expression(const ast::Unary &unary, Location location, const Type *hint);
  Node expression(const ast::Binary &binary, Location location, const Type *hint);
  Node expression(const ast::Comparison &comparison, Location location, const Type *hint);
  Node arithmetic(const std::string &op, Node left, Node right, Location location);
  Node sumArithmetic(const std::string &op, Node left, Node right, Location location);
  Node compare(const ast::Name &op, Node left, Node right);

  // Loops.cpp
  Node expression(const ast::Range &range, Location location, const Type *hint);
  Node expression(const ast::Comprehension &comprehension, Location location, const Type *hint);
  Node statement(const ast::For &loop, Location location);
  Node statement(const ast::While &loop, Location location);
  Node statement(const ast::Jump &jump, Location location);
  std::pair<Node, Node> bounds(const ast::Range &range);
  Node count(Node first, Node end, int64_t label, const std::function<Node(Node)> &body,
             bool includesEnd = false);
  Node forEach(const ast::Expression &values, int64_t label, const std::function<Node(Node)> &body,
               bool showsProgress = false);
  Node forClauses(std::span<const ast::Clause> clauses, const Body &body);
  /// The array of what `loop` hands to the function that it is given.
  Node collect(Location location,
               const std::function<Node(const std::function<Node(Node)> &)> &loop);
  /// Applies `operation` element by element to those operands that are arrays.
  Node broadcast(Steps operands, Location location, const std::function<Node(Steps)> &operation);
  static bool isFold(const std::string &name);
  Node fold(const std::string &name, const ast::Expression &values, Location location);

  // Statements.cpp
  /// With `keepsValue`, a final expression is the block's value.
  Node block(const ast::Block &block, bool keepsValue = false, const Type *hint = nullptr);
  Steps statements(const ast::Block &block, bool keepsValue = false, const Type *hint = nullptr);
  Node statement(const ast::Bind &binding, Location location);
  Node statement(const ast::Assert &assertion, Location location);
  Node statement(const ast::Report &report, Location location);
  Node statement(const ast::Evaluate &evaluation, Location location);

  // Assignments.cpp
  Node statement(const ast::Assign &assignment, Location location);
  const tree::Variable *assignedVariable(const ast::Expression &target, Location location);
  /// Gives the steps from a variable to a part of it, and makes `place` read that part.
  Steps pathTo(const ast::Expression &target, Node &place, Steps &steps);
  void extendPath(const ast::Expression &target, Steps &path, Node &place, Steps &steps);
  Node assignColumn(const tree::Variable *variable, Steps path, Node items);
  Node assign(const ast::Expression &target, const std::string &op,
              const std::function<Node(const Type *)> &source, Location location);
  Node update(Node current, std::span<const Node> path, bool readsLeaf,
              const std::function<Node(Node)> &change);

  // Problems.cpp
  Node statement(const ast::Problem &problem, Location location);
  Node statement(const ast::Variables &variables, Location location);
  Node statement(const ast::Objective &objective, Location location);
  Node statement(const ast::Require &require, Location location);
  Node statement(const ast::Solve &solve, Location location);
  Node statement(const ast::Yield &yield, Location location);
  Node expression(const ast::Decompose &decompose, Location location, const Type *hint);
  Node applyStrategy(const ast::Expression &strategy, const Node &whole);
  Node expression(const ast::Tune &tune, Location location, const Type *hint);
  Node inside(tree::Variable *receiver, Location location, const std::string &what,
              const std::string &place) const;
  /// For each allowed setting, an array of its value or an empty one.
  Steps settings(const std::vector<ast::Argument> &given,
                 const std::vector<std::pair<std::string, Type>> &allowed, Location location);

  // Circuits.cpp
  Node statement(const ast::Start &start, Location location);
  /// Null unless it is one of the start states that the language has itself.
  Node builtInStart(const ast::Expression &syntax, const Node &recorder);
  Node statement(const ast::Apply &apply, Location location);
  Node measurement(const std::vector<ast::Argument> &arguments, const ast::Name &name);
  Node steered(const ast::Conditional &conditional, Node outcome, Location location);
  /// Both branches of such an `if` are recorded, so neither may do anything else.
  void requireUnsteered(Location location, const std::string &what) const;
  Node statement(const ast::Evolve &evolve, Location location);
  Node statement(const ast::Counterdiabatic &drive, Location location);
  /// Null unless the call is a gate, or a circuit that is part of the one being written.
  Node circuitStep(const ast::Call &call, Location location);
  Steps positional(const std::vector<ast::Argument> &arguments, const std::vector<Type> &parameters,
                   const ast::Name &name, const std::string &usage);

  Sources &sources;
  const Library &library;
  std::vector<Mention> *mentions;
  const CheckOptions &options;
  Environment &environment;
  std::vector<Diagnostic> errors;
  std::set<std::string> excusedNames;
  bool hasLostImport = false;
  tree::Program program;
  std::map<std::string, Module> modules;
  std::deque<Declaration> declarations;
  std::deque<Scope> instanceScopes;
  /// Nothing while one is being resolved, and `never` if that has failed.
  std::map<const ast::TypeDefinition *, std::optional<Type>> definedTypes;
  Scope *prelude = nullptr;
  Scope *scope = nullptr;
  Context *context = nullptr;
  int64_t labelsUsed = 0;
  int64_t globalsUsed = 0;
  unsigned depth = 0;
};

} // namespace qopt::check

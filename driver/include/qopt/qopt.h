#pragma once

#include <atomic>
#include <complex>
#include <concepts>
#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

/// qopt as a library. A fault in a program, its data or its options comes back as a diagnostic.
/// Only the misuse of a `Model` or a `Value` throws. Separate runs may share a process, a `Program`
/// and their inputs, from any threads.
namespace qopt::v1 {

struct Diagnostic {
  bool isError = true; ///< Or else a warning.
  std::string file;
  uint32_t line = 0; ///< From 1, or 0 if there is none.
  uint32_t column = 0;
  std::string message;
  std::string help;
  std::string text; ///< All of it, as the command prints it.
};

struct Internals;

/// A polynomial in the variables of one model.
class Expression {
public:
  Expression(double constant = 0);

  Expression &operator+=(const Expression &other);
  Expression &operator-=(const Expression &other);
  Expression &operator*=(const Expression &other);

  friend Expression operator+(Expression left, const Expression &right) {
    return std::move(left += right);
  }
  friend Expression operator-(Expression left, const Expression &right) {
    return std::move(left -= right);
  }
  friend Expression operator*(Expression left, const Expression &right) {
    return std::move(left *= right);
  }
  friend Expression operator/(Expression left, double right) {
    return std::move(left *= 1 / right);
  }
  friend Expression operator-(Expression operand) { return std::move(operand *= -1); }

private:
  friend class Model;
  struct Terms;
  Terms &toChange(const Expression &other);

  std::shared_ptr<Terms> terms;
};

struct Constraint {
  enum class Relation : uint8_t { LessEqual, Equal, GreaterEqual };

  Expression difference; ///< The left side less the right.
  Relation relation = Relation::Equal;
};

Constraint operator<=(Expression left, const Expression &right);
Constraint operator==(Expression left, const Expression &right);
Constraint operator>=(Expression left, const Expression &right);

/// An optimisation problem. A copy takes the expressions of its original too.
class Model {
public:
  /// The upper bound of an integer that has none. Negated, it stands for no lower bound.
  static constexpr int64_t noBound = INT64_MAX;

  Model();

  Expression binary(const std::string &name);
  Expression spin(const std::string &name);
  Expression integer(const std::string &name, int64_t lower, int64_t upper);
  /// The bounds may be infinite. Only the methods `best` and `mip` take such a variable, or an
  /// unbounded integer.
  Expression continuous(const std::string &name, double lower, double upper);

  void minimize(const Expression &objective);
  void maximize(const Expression &objective);
  /// Without a penalty, qopt derives one that keeps the optima. `keep` tells constrained methods
  /// how to keep it: "mixer", "grover", "phase", "penalty" or "unbalanced".
  void require(const Constraint &constraint, const std::string &name = {},
               std::optional<double> penalty = {}, const std::string &keep = {});

private:
  friend struct Internals;
  friend class Expression;
  struct Parts;
  Parts &toChange();
  Expression variable(const std::string &name, int kind, int64_t lower, int64_t upper);

  std::shared_ptr<Parts> shared;
};

struct Graph {
  std::vector<int64_t> nodes;
  std::vector<std::pair<int64_t, int64_t>> edges;
  std::vector<double> edgeWeights = {}; ///< Empty for all 1.
  std::vector<double> nodeWeights = {};
  std::vector<std::string> names = {}; ///< If there are any, the nodes are 0, 1, 2 and so on.
};

/// Numbers of one kind, side by side, with the last index running fastest. A byte is a bool.
struct PackedArray {
  std::vector<size_t> shape;
  std::variant<std::vector<int64_t>, std::vector<double>, std::vector<uint8_t>,
               std::vector<std::complex<double>>>
      items;
};

/// A Hamiltonian that a program has made.
struct PauliTerms {
  uint32_t qubits = 0;
  std::vector<std::pair<std::string, double>> terms; ///< Such as {"X0 Z3", 0.5}, or {"I", 2}.
  std::string text;                                  ///< As the command prints it.
};

/// An input, a report, or an argument or result of a host function. For any input but a string, a
/// text is read as `--set` reads it, so it may name a file.
struct Value {
  using List = std::vector<Value>;
  /// For an input of a function type. It runs on a thread of qopt's, and may throw.
  using Function = std::function<Value(const List &arguments)>;

  Value() = default;
  Value(bool truth) : data(truth) {}
  Value(std::integral auto number) : data(static_cast<int64_t>(number)) {}
  Value(double number) : data(number) {}
  Value(std::string text) : data(std::move(text)) {}
  Value(const char *text) : data(std::string(text)) {}
  Value(Graph graph) : data(std::move(graph)) {}
  Value(Model model) : data(std::move(model)) {}
  Value(Function function) : data(std::move(function)) {}
  Value(PackedArray array) : data(std::move(array)) {}
  Value(PauliTerms terms) : data(std::move(terms)) {}
  template <typename Item>
  Value(const std::vector<Item> &items) : data(List(items.begin(), items.end())) {}

  /// These throw `std::bad_variant_access` for a value of another kind. An int is a real too.
  double real() const {
    return data.index() == 0 ? static_cast<double>(integer()) : std::get<double>(data);
  }
  int64_t integer() const { return std::get<int64_t>(data); }
  bool boolean() const { return std::get<bool>(data); }
  const std::string &text() const { return std::get<std::string>(data); }
  const List &list() const { return std::get<List>(data); }
  /// The items of a packed array of reals.
  const std::vector<double> &reals() const {
    return std::get<std::vector<double>>(std::get<PackedArray>(data).items);
  }

  std::variant<int64_t, double, bool, std::string, List, Graph, Model, Function, PackedArray,
               PauliTerms>
      data;
  std::vector<std::string> names; ///< If there are any, the list is a record.
  bool isMap = false;             ///< Its keys are the names, of which there may be none.
};

using Values = std::map<std::string, Value>;

/// Ends the runs that were given it or a copy, each with its best result so far.
class Cancellation {
public:
  void cancel() const { *flag = true; }

private:
  friend struct Internals;
  std::shared_ptr<std::atomic<bool>> flag = std::make_shared<std::atomic<bool>>(false);
};

struct Options {
  /// Whether the command has such a flag.
  static bool knows(const std::string &flag);

  /// The flags of the `qopt` command without their dashes, such as {"time-limit", 5} or
  /// {"noise", true}. A list repeats a flag.
  Values flags = {};
  Cancellation cancellation = {};
  /// Instead of the flag "executor": answers one line of its protocol. After a status, it is
  /// asked again with an empty line.
  std::function<std::string(const std::string &request)> executor = {};
  bool keepsSamples = false;
  /// Reports and histories then hold `PackedArray`s and `PauliTerms` in place of lists of numbers
  /// and texts, and `Result::json` has "<packed>" for all but scalars. That is far faster for large
  /// arrays.
  bool packsArrays = false;
};

/// One assignment, with its values in the order of the solution.
struct Sample {
  std::vector<double> values;
  double objective = 0;
  bool isFeasible = false;
  double count = 0; ///< Or a probability, where a vendor gave one.
};

struct Circuit {
  std::string text;
  std::string manifest; ///< As JSON.
};

/// What a classical search knows about how good its solution is.
struct Optimality {
  bool isProved = false;
  std::optional<double> bound; ///< No feasible solution has a better objective.
  std::optional<double> gap;   ///< To the bound, relative to the objective.
};

/// What a brief classical search found, to judge a quantum method's solution by.
struct ClassicalReference {
  std::optional<double> objective; ///< Empty if it found nothing feasible.
  std::vector<std::pair<std::string, double>> solution;
  Optimality optimality;
};

struct Result {
  /// Whether there is no error. After one, the rest holds what was found before it.
  bool ok() const;

  std::vector<Diagnostic> diagnostics;
  bool wasCancelled = false;
  std::optional<double> objective; ///< After a `solve`.
  bool isFeasible = false;
  std::vector<std::pair<std::string, double>> solution;
  std::vector<std::string> violated; ///< The constraints that the solution breaks.
  std::string method;
  uint64_t seed = 0;
  Values reports;
  Values history;
  std::vector<Sample>
      samples; ///< With `keepsSamples`: all that the last `solve` was given, best first.
  std::vector<Circuit> circuits;               ///< From `compile`.
  std::string json;                            ///< The document that `--json` prints.
  std::optional<Optimality> optimality;        ///< From a classical method that may prove or bound.
  std::optional<ClassicalReference> reference; ///< From `solve` without a method.
};

/// Of a function, a circuit or a method. Types are as a program writes them.
struct Signature {
  struct Parameter {
    std::string name;
    std::string type;
    bool hasDefault = false;
  };

  std::vector<Parameter> parameters;
  std::string result;
  std::string obstacle; ///< Why a host cannot call it, if it cannot.
};

struct CallOptions {
  /// The parameters to differentiate by. They hold reals, in arrays or records or alone.
  std::vector<std::string> gradientBy = {};
  /// Asked now and then on the caller's thread. The call is cancelled once this holds.
  std::function<bool()> shouldStop = {};
};

struct CallResult {
  bool ok() const;

  std::vector<Diagnostic> diagnostics;
  bool wasCancelled = false;
  /// Arrays of numbers and samples are packed, and a state is the array of its amplitudes.
  std::optional<Value> value;
  /// In the order of `gradientBy`, each in the shape of its argument. For a function from a real[]
  /// to a real[], it is the Jacobian.
  Value::List gradient;
  std::optional<double> errorEstimate; ///< The largest of any approximate measurement in the call.
  Values reports;                      ///< Those that were made during the call.
};

/// A run that stays alive after its top level, so that its functions can be called. It keeps its
/// compiled code and circuits, its inputs and its top-level values. Copies share the run, and
/// calls from several threads take turns. After an error or a cancellation inside a function, the
/// next call runs the top level again, with the same seed.
class Session {
public:
  /// Empty if it can be called.
  const std::vector<Diagnostic> &diagnostics() const;
  const std::map<std::string, Signature> &functions() const;

  /// Runs the top level now, and not at the first call.
  CallResult begin(const CallOptions &options = {}) const;
  /// The arguments go by name. The flag "time-limit" holds for each call.
  CallResult call(const std::string &function, const Values &arguments = {},
                  const CallOptions &options = {}) const;
  /// Cancels a call that is running, and frees the run. Later calls fail.
  void close() const;

private:
  friend class Program;
  struct State;
  Session() = default;

  std::shared_ptr<State> state;
};

/// It is checked when it is made, and compiled at its first run.
class Program {
public:
  /// Paths in the text are relative to the folder of `name`.
  static Program fromSource(const std::string &text, const std::string &name = "<source>");
  static Program fromFile(const std::string &path);

  /// Empty if it can run.
  const std::vector<Diagnostic> &diagnostics() const;
  /// The type of each, as a program writes it.
  std::map<std::string, std::string> inputs() const;

  Result run(const Values &inputs = {}, const Options &options = {}) const;
  /// As `qopt compile` does, so the options need a "device".
  Result compile(const Values &inputs, const Options &options) const;
  /// As `qopt forecast` does. The forecast is the result's `json`.
  Result forecast(const Values &inputs, const Options &options) const;
  /// For calls of the functions in its own files, and of the standard library's that are named.
  Session start(const Values &inputs = {}, const Options &options = {},
                const std::vector<std::string> &libraryFunctions = {}) const;

private:
  Program() = default;

  struct Checked;
  std::shared_ptr<const Checked> checked;
};

/// As `qopt solve`, `compile` and `forecast` do for a data file. The problem is a model, a path, or
/// with the flag "as" a graph. The flag "method" says which method takes the arguments.
Result solve(const Value &problem, const Values &arguments = {}, const Options &options = {});
Result compile(const Value &problem, const Values &arguments, const Options &options);
Result forecast(const Value &problem, const Values &arguments, const Options &options);

/// As `qopt decode` does, from the two JSON texts. The result has its samples.
Result decode(const std::string &manifest, const std::string &counts, const Options &options = {});
/// The same for all circuits of a `sample_majority`, from each one's manifest and counts.
Result decodeTogether(const std::vector<std::pair<std::string, std::string>> &circuits,
                      const Options &options = {});

struct Drawing {
  std::vector<Diagnostic> diagnostics;
  std::vector<std::pair<std::string, std::string>> figures; ///< The name and the SVG of each.
  std::string text; ///< Its circuits, as a terminal shows them.
  std::string html; ///< The whole page.
};

/// As `qopt report` does, from a result's JSON, a manifest, a forecast or a circuit's text.
Drawing draw(const std::string &document);

} // namespace qopt::v1

// Not an inline namespace, since qopt's own classes have some of these names.
#ifndef QOPT_INTERNAL
namespace qopt {
using namespace v1;
} // namespace qopt
#endif

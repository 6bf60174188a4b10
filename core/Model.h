#pragma once

#include "core/Diagnostic.h"
#include "core/Polynomial.h"

#include <array>
#include <memory>
#include <optional>
#include <string>

namespace qopt {

/// How an integer is spread over qubits.
enum class IntegerCode : uint8_t { Binary, OneHot, DomainWall };
inline constexpr std::array<std::string_view, 3> integerCodeNames{"binary", "one-hot",
                                                                  "domain-wall"};

struct Variable {
  /// Sums of a few values within this of 0 are exact in a double.
  static constexpr int64_t largestBound = int64_t{1} << 52;
  /// The `upper` of an integer that has no upper bound. Negated, it stands for no lower bound.
  static constexpr int64_t noBound = INT64_MAX;

  /// Whether it has finitely many values, so that qubits can hold it.
  bool isDiscrete() const {
    return kind != VariableKind::Continuous && lower != -noBound && upper != noBound;
  }

  std::string name;
  VariableKind kind = VariableKind::Binary;
  int64_t lower = 0; ///< Bounds, both included. They matter for integers only.
  int64_t upper = 1;
  std::optional<IntegerCode> code;
  double realLower = 0; ///< The bounds of a continuous variable, which may be infinite.
  double realUpper = 0;
  uint64_t origin = 0; ///< For `Model::locate`, unless it is 0.
};

enum class Relation : uint8_t { LessEqual, Equal, GreaterEqual };
/// The refusal of a problem past the limit.
std::string tooManyVariables();

inline constexpr std::array<std::string_view, 3> relationNames{"<=", "==", ">="};

/// How a constrained method is to keep a constraint.
enum class Keeping : uint8_t { Mixer, Grover, Phase, Penalty, Unbalanced };
inline constexpr std::array<std::string_view, 5> keepingNames{"mixer", "grover", "phase", "penalty",
                                                              "unbalanced"};

/// `difference <relation> 0`, where the difference is the left side less the right.
struct Constraint {
  /// The relative error that a term with a fractional coefficient is allowed.
  static constexpr double tolerance = 0x1p-48;
  /// The error that a constraint on continuous variables is allowed, as MIP solvers allow it.
  static constexpr double continuousTolerance = 1e-6;

  std::string name;
  TermSum difference;
  Relation relation = Relation::Equal;
  std::optional<double> penalty;  ///< The user's own weight.
  uint64_t origin = 0;            ///< For `Model::locate`.
  std::optional<Keeping> keeping; ///< The user's own choice.

  bool holds(std::span<const int64_t> values) const;
  bool holds(std::span<const double> values) const;
};

enum class Sense : uint8_t { Minimize, Maximize };
inline constexpr std::array<std::string_view, 2> senseNames{"minimize", "maximize"};

/// A continuous variable of a file, whose value follows from the others.
struct Substitution {
  std::string name;
  TermSum value;
};

struct Reduction;

/// An optimisation problem in the user's own variables, sense and units.
struct Model {
  std::vector<Variable> variables;
  Sense sense = Sense::Minimize;
  TermSum objective;
  std::vector<Constraint> constraints;
  std::vector<Substitution> substituted;

  std::string name;
  uint64_t objectiveOrigin = 0;
  /// Where the objective or a constraint was written.
  std::function<Excerpt(uint64_t origin)> locate = [](uint64_t) { return Excerpt(); };
  /// If this is what a reduction left of a larger model: the way back to that one.
  std::shared_ptr<const Reduction> reduction;

  /// The objective as something to minimise.
  double asMinimum(double value) const { return sense == Sense::Maximize ? -value : value; }

  /// Returns the new variable as the factor of a monomial.
  uint32_t addVariable(Variable variable);

  /// Whether each variable is. Only then can the model be encoded, or its values be `int64_t`.
  bool isDiscrete() const;
  /// Throws unless it is, and names the methods that take such a model.
  void requireDiscrete() const;
};

} // namespace qopt

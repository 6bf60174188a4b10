#pragma once

#include "core/Circuit.h"
#include "core/Model.h"
#include "runtime/Datum.h"
#include "runtime/Histogram.h"
#include "simulators/Usage.h"

#include <optional>

namespace qopt {

/// The best assignment that a `solve` has seen, in the model's own names and units.
struct Solution {
  double objective = 0;
  std::vector<std::pair<std::string, double>> values; ///< Whole, but for continuous variables.
  std::vector<std::string> violated;                  ///< The constraints that it breaks.

  static Solution of(const Model &model, std::span<const int64_t> values);
  /// For a model that may have continuous variables.
  static Solution ofReals(const Model &model, std::span<const double> values);
  bool isFeasible() const { return violated.empty(); }
};

/// The names of the first `most` bounds and constraints that an assignment breaks.
std::vector<std::string> violationsOf(const Model &model, std::span<const int64_t> values,
                                      size_t most = SIZE_MAX);

/// What a classical search knows of how good its solution is.
struct Assurance {
  /// The distance from the solution to the bound, relative to the solution's objective. Empty
  /// without a bound or a feasible solution, and for an objective of 0 that is not the bound.
  std::optional<double> gapOf(const Solution &solution) const;
  bool isProvedOptimal() const { return !provedBy.empty(); }

  std::string foundBy;         ///< The search, if the method has several.
  std::string provedBy;        ///< Empty unless the solution is proved optimal.
  std::optional<double> bound; ///< No feasible solution has a better objective.
};

/// What a brief classical search made of the problem, to judge the method's own solution by.
struct Reference {
  std::optional<Solution> solution; ///< Feasible.
  Assurance assurance;
  Sense sense = Sense::Minimize;
  bool isProvedInfeasible = false;
  double seconds = 0;
};

/// How good a set of samples is.
struct Score {
  double objective = 0; ///< Of the best.
  bool isFeasible = false;
  double feasibleFraction = 0;
  double meanEnergy = 0;
  /// The share of the samples that are feasible and reach the best objective of the comparison.
  double bestKnownProbability = 0;
  std::optional<double> meanFeasibleObjective; ///< Empty without a feasible sample.
};

/// One method's row in a comparison.
struct Contender {
  std::string method;
  uint64_t samples = 0;
  Score raw;
  std::optional<Score> polished;
};

/// The values of one tracked name. A long history keeps every `stride`-th value, and the last.
class History {
public:
  explicit History(std::string name) : name(std::move(name)) {}

  void add(Datum value);
  const Datum::List &values() const { return kept; }

  std::string name;
  uint64_t stride = 1;
  uint64_t count = 0;

private:
  Datum::List kept;
};

/// The most that the drops together change a state by, in the 2-norm.
double errorBoundOf(std::span<const DroppedTerms> drops);

struct Statistics {
  uint32_t qubits = 0;        ///< Of the widest circuit or solved problem.
  uint32_t circuitQubits = 0; ///< Of the widest circuit.
  Usage usage;
  uint64_t circuitRuns = 0; ///< The states that were measured.
  uint64_t circuitsCompiled = 0;
  uint64_t shots = 0;
  uint64_t discardedShots = 0; ///< Those of them that failed a parity check.
  uint64_t executedShots = 0;  ///< What was sent to a device, with any padding.
  std::optional<double> cost;  ///< Of those, in US dollars.
  unsigned ranks = 1;
  std::optional<double> meanSampledEnergy;
  double compileSeconds = 0;
  double runSeconds = 0;
};

/// By `VariableKind`.
inline constexpr std::array<std::string_view, 4> variableKindNames{"binary", "spin", "integer",
                                                                   "continuous"};

/// How a data file was understood, so that the user can check it.
struct FileReading {
  /// Notes the variables and the sense of the file's model, or of the problem on its graph.
  void describe(const Model &model);

  std::string path;
  std::string format;
  std::optional<std::pair<size_t, size_t>> nodesAndEdges;
  std::array<size_t, 4> variables{}; ///< By `VariableKind`.
  std::optional<Sense> sense;
};

enum class Ending : uint8_t { Finished, TimeLimit, Interrupted, Failed };

/// All that a run has produced, however it ended.
struct Result {
  uint64_t seed = 0;
  Ending ending = Ending::Finished;
  bool wasCutShort = false; ///< Whether the time limit ended a loop or a search early.
  std::optional<Diagnostic> error;
  std::optional<Solution> solution;
  std::string method; ///< That found the solution.
  /// Set if that method is a classical one that gives proofs or bounds.
  std::optional<Assurance> assurance;
  std::optional<Reference> reference;
  bool isPolished = false;
  std::shared_ptr<const Reduction> reduction; ///< That came before that method, if one did.
  std::vector<Contender> comparison;          ///< With baselines or polishing: that method first.
  /// The energies of all samples before any polishing, by method: that one first.
  std::vector<std::pair<std::string, Histogram>> histograms;
  std::optional<Graph> graph; ///< The last that came from outside, if it is small enough to draw.
  std::vector<std::pair<std::string, Datum>> reports;
  std::vector<History> histories;
  std::vector<DroppedTerms> dropped; ///< By the last circuit that was simulated.
  std::string journal;               ///< The file with the answers of an executor.
  std::vector<std::string> openJobs; ///< The ids of those that the vendor still has.
  std::vector<FileReading> readings;
  Statistics statistics;
};

} // namespace qopt

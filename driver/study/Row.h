#pragma once

#include "runtime/Datum.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <optional>

namespace qopt::studies {

/// Whether two objectives differ by rounding alone.
inline bool ties(double first, double second) {
  const bool areWhole = first == std::round(first) && second == std::round(second);
  return std::abs(first - second) <=
         (areWhole ? 0 : 1e-12 + 1e-9 * std::max(std::abs(first), std::abs(second)));
}

/// What a method's samples are like. It needs no optimum, so a better one changes no stored row.
struct Quality {
  double feasibleFraction = 0;
  std::optional<double> meanObjective; ///< Of the feasible samples, as are the next two.
  std::optional<double> bestObjective;
  double bestProbability = 0;
  bool isExact = false; ///< From the state's probabilities, and not from shots.
};

enum class Status : uint8_t { Ok, TimeLimit, OutOfMemory, Failed };
inline constexpr std::array<std::string_view, 4> statusNames{"ok", "time-limit", "out-of-memory",
                                                             "failed"};

/// All that is kept of one run.
struct Row {
  /// Whether it has a result, which one that the time limit ended may have too.
  bool hasResult() const {
    return status == Status::Ok || (status == Status::TimeLimit && objective);
  }
  bool ranCircuits() const { return circuitRuns > 0 || shots > 0; }

  std::string key;
  std::map<std::string, std::string> sources; ///< The digest of each file or object that it read.
  Status status = Status::Ok;
  bool wasShortOfMemory = false; ///< With more of it, the row might be another.
  std::string error;
  std::vector<std::string> warnings;

  std::string problem; ///< The digest of the model of its last `solve`, if it reached one.
  bool isMaximum = false;
  uint64_t variables = 0;
  std::optional<double> objective;
  bool isFeasible = false;
  bool isProved = false;
  std::optional<double> bound;
  std::map<std::string, double> solution; ///< Without the variables that are 0.
  /// The seconds at which each better feasible objective was found, with that objective.
  std::vector<std::pair<double, double>> incumbents;
  std::optional<Quality> quality;
  uint64_t samples = 0;

  uint64_t shots = 0;
  uint64_t circuitRuns = 0;
  uint64_t qubits = 0;
  std::optional<uint64_t> twoQubitGates;
  std::optional<double> errorEstimate;
  std::string simulator;
  double seconds = 0;
  std::vector<std::pair<std::string, Datum>> reports; ///< Lists and records as text.
};

/// One line of JSON, without its line end.
std::string toLine(const Row &row);
/// Throws a `std::exception` unless it is such a line.
Row rowIn(const std::string &line);

} // namespace qopt::studies

#pragma once

#include "core/Source.h"

#include <array>
#include <optional>

namespace qopt {

enum class GraphProblem : uint8_t { IndependentSet, Clique, MaxCut };
inline constexpr std::array<std::string_view, 3> graphProblemNames{"mis", "clique", "maxcut"};

/// How a data file is to be solved.
struct DataRequest {
  std::optional<GraphProblem> problem; ///< Set if the file is a graph.
  std::string method;                  ///< Empty for one that fits the size.
  std::vector<std::string> arguments;  ///< The names of those that are set.
  bool isForDevice = false;
  bool hasCostlyCircuits = false; ///< Noise, an executor or a chosen simulator makes each one slow.
};

/// The input of the program that takes the file's path. Each argument is an input too.
inline constexpr const char *dataInput = "_data";
inline constexpr const char *generatedProgramName = "<solve>";

/// The short program that does it. Throws for an unknown method or argument. Only names from the
/// standard library enter its text.
SourceFile programFor(const DataRequest &request);

/// The names of a standard method's arguments that --set can reach. Throws for an unknown method.
std::vector<std::string> argumentsOf(const std::string &method);

/// Points what would point into that program at the data file.
void blameDataFile(Diagnostic &diagnostic, const std::string &path);

} // namespace qopt

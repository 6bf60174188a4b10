#pragma once

#include "runtime/Datum.h"

#include <map>
#include <optional>

namespace qopt::studies {

struct Instance {
  std::string name;
  Datum problem; ///< A path, a graph or a model.
};

/// One `--over`.
struct Sweep {
  std::string name;
  std::vector<Datum> values;
};

/// What a study is to do, as the flags or the API say it.
struct Request {
  std::string program;     ///< Empty for the standard methods.
  std::string programText; ///< Instead of that file's content.
  std::vector<Instance> instances;
  std::vector<Sweep> sweeps;
  std::vector<std::pair<std::string, Datum>> arguments;
  /// The flags of `solve` or `run` that hold for every row, as `commandLineFor` takes them.
  std::vector<std::pair<std::string, std::vector<std::string>>> flags;
  std::vector<std::string> importPath;
  uint64_t firstSeed = 1;
  uint64_t seeds = 1;
  unsigned workers = 0; ///< 0 for one on each core.
  bool retries = false;

  std::string optimaFile;
  std::string optimaColumn;
  std::map<std::string, double> optima; ///< By the instance's name.
  double optimaSeconds = 5;             ///< That `best` gets for each other problem.

  std::vector<std::string> pooled; ///< The sweeps whose values count as instances.
  std::string size = "variables";  ///< The column that costs are fitted against.
  std::vector<std::string> fitted;
  std::vector<std::string> plotted;

  std::string output; ///< The table's path. Without one, nothing is written or resumed.
  std::string qoblibFolder;
  std::map<std::string, std::string> qoblibFields;
  std::optional<bool> qoblibListsNodes;
};

} // namespace qopt::studies

#pragma once

#include <qopt/qopt.h>

namespace qopt::v1 {

/// What `qopt study` takes, apart from its flags.
struct Study {
  /// Each has a name, and is a path, a model, or with the flag "as" a graph.
  std::vector<std::pair<std::string, Value>> instances = {};
  /// The path of a program to run instead of standard methods. The instances go to its one input
  /// that is a graph or a model.
  std::string program = {};
  std::string programText = {}; ///< If there is any, it is the source, and `program` only its name.
  /// As `--over`: "method", "seed", a method's argument, a program's input, or a flag.
  std::vector<std::pair<std::string, Value::List>> over = {};
  Values arguments = {};                     ///< As `--set`.
  std::map<std::string, double> optima = {}; ///< By the instance's name.
  std::string output = {}; ///< As `-o`. Without it, nothing is written or resumed.
};

struct Table {
  std::vector<std::string> columns;
  std::vector<std::vector<std::optional<Value>>> rows;
};

struct StudyResult {
  /// Whether there is no error. A run that has failed is a row, and no error.
  bool ok() const;

  std::vector<Diagnostic> diagnostics;
  bool wasCancelled = false;
  Table rows;
  Table summary;
  Table fits;
  std::vector<std::pair<std::string, std::string>> figures; ///< Names and SVG, the main one first.
  std::string text; ///< The summary, as the command prints it.
  std::string html;
};

/// As `qopt study` does, with that command's flags as the options.
StudyResult study(const Study &study, const Options &options = {});

} // namespace qopt::v1

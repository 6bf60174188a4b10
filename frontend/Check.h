#pragma once

#include "frontend/Environment.h"
#include "frontend/Library.h"
#include "frontend/Tree.h"

namespace qopt {

/// A name and what it stands for, for an editor.
struct Mention {
  std::string name;
  Location
      place; ///< Its line is 0 for a name that is only known at the top level of the first file.
  Location definition;
  std::string type; ///< Of a variable.
};

/// Plain data, since it is part of the key of a cached program.
struct CheckOptions {
  /// Where imports are looked for, after the importing file's folder and before `QOPT_PATH`.
  std::vector<std::string> importPath;
  bool keepsTests = false; ///< Otherwise `test` blocks are checked, and then left out.
  /// Whether the program ends by serving calls of the user's functions, and of these others.
  bool servesCalls = false;
  std::vector<std::string> libraryExports;
};

/// Parses and checks a file of `sources`, to which it adds all that the file imports. Throws with
/// all errors that it finds. It recurses as deeply as programs nest, so it needs a stack of tens of
/// megabytes.
tree::Program checkProgram(Sources &sources, uint32_t file, const Library &library,
                           std::vector<Mention> *mentions = nullptr,
                           const CheckOptions &options = {}, Environment *environment = nullptr);

} // namespace qopt

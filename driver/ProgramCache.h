#pragma once

#include "codegen/LinkedCode.h"
#include "frontend/Check.h"

namespace qopt {

/// All that a run needs of a program.
struct CompiledProgram {
  std::vector<Environment::Answer> answers; ///< It is valid for as long as these hold.
  Sources sources;
  std::vector<tree::Input> inputs;
  LinkedCode code;
};

/// Finds a program's code from its source alone, without the parser or MLIR: first among the
/// process's recent programs, and then in the `CodeCache`.
class ProgramCache {
public:
  ProgramCache(const SourceFile &source, const CheckOptions &options);

  /// Null if it is not there, or if its imports are no longer the same.
  std::shared_ptr<const CompiledProgram> find(Environment &environment) const;
  /// Links the objects, and keeps the program for next time.
  std::shared_ptr<const CompiledProgram> store(const Environment &environment,
                                               const Sources &sources,
                                               const std::vector<tree::Input> &inputs,
                                               const std::vector<std::string> &objects) const;

private:
  std::string key;
};

} // namespace qopt

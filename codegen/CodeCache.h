#pragma once

#include "llvm/ADT/STLFunctionalExtras.h"
#include "llvm/Support/MemoryBuffer.h"

#include <string>

namespace qopt {

/// Keeps machine code on disk, for one processor and one build of qopt. The cache only saves time:
/// whatever goes wrong with it, the code is compiled afresh.
class CodeCache {
public:
  using Object = std::unique_ptr<llvm::MemoryBuffer>;

  explicit CodeCache(const std::string &target);

  /// `source` must hold all else on which the result of `compile` depends.
  Object get(const std::string &source, llvm::function_ref<Object()> compile) const;

private:
  std::string maker;
  std::string folder; ///< Empty if there is no cache.
};

} // namespace qopt

#pragma once

#include "llvm/ExecutionEngine/ObjectCache.h"

#include <string>

namespace qopt {

/// Keeps machine code on disk, under a hash of its IR and of the processor that it is for. The
/// cache only saves time: whatever goes wrong with it, the code is compiled afresh.
class CodeCache final : public llvm::ObjectCache {
public:
  explicit CodeCache(std::string target);

  std::unique_ptr<llvm::MemoryBuffer> getObject(const llvm::Module *module) override;
  /// For the module that `getObject` was last asked for.
  void notifyObjectCompiled(const llvm::Module *module, llvm::MemoryBufferRef object) override;

private:
  std::string target;
  std::string folder; ///< Empty if there is no cache.
  std::string entry;
};

} // namespace qopt

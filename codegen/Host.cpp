#include "codegen/Host.h"

#include "llvm/ADT/StringMap.h"
#include "llvm/TargetParser/Host.h"
#include "llvm/TargetParser/SubtargetFeature.h"

namespace qopt {

const Host &host() {
  static const Host detected = [] {
    const llvm::StringMap<bool> present = llvm::sys::getHostCPUFeatures();
    llvm::SubtargetFeatures features;
    for (const auto &[name, isPresent] : present)
      features.AddFeature(name, isPresent);
    return Host{llvm::sys::getHostCPUName().str(), features.getString(),
                present.lookup("avx512f") ? 64U
                : present.lookup("avx")   ? 32U
                                          : 16U};
  }();
  return detected;
}

} // namespace qopt

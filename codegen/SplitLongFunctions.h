#pragma once

#include <memory>

namespace llvm {
class Module;
} // namespace llvm

namespace qopt {

/// LLVM's optimising code generator takes quadratic time on a long function. If the module has any,
/// they stay in it, to be compiled without optimisation. All other functions, and the loops that
/// the program wrote inside the long ones, move into the returned module. Otherwise this gives
/// null.
std::unique_ptr<llvm::Module> splitOffShortFunctions(llvm::Module &module);

} // namespace qopt

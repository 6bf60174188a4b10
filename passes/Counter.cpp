#include "passes/Counter.h"

#include "llvm/Support/CommandLine.h"

namespace qopt {

Counter::~Counter() {
  const llvm::cl::Option *flag = llvm::cl::getRegisteredOptions().lookup("mlir-pass-statistics");
  if (total && flag && flag->getNumOccurrences() > 0)
    llvm::errs() << pass << ": " << *total << ' ' << name << '\n';
}

} // namespace qopt

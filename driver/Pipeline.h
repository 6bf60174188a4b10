#pragma once

#include "driver/CompilerSettings.h"

#include "mlir/IR/BuiltinOps.h"
#include "mlir/Pass/PassManager.h"

namespace qopt {

/// One module on its way through passes, in an MLIR context of its own.
class Pipeline {
public:
  /// Whose fault it is when a pass fails.
  enum class Blame : uint8_t { Compiler, Input, OwnPasses };

  explicit Pipeline(const CompilerSettings &settings);

  /// These throw an `Error` instead of printing MLIR's diagnostics.
  void verify();
  void run(const std::function<void(mlir::PassManager &)> &addPasses,
           Blame blame = Blame::Compiler);
  /// The passes that the user has put there.
  void runSlot(Slot slot);
  /// Prints the module if that stage was asked for.
  void reach(Stage stage);

  mlir::MLIRContext context{mlir::MLIRContext::Threading::DISABLED};
  mlir::OwningOpRef<mlir::ModuleOp> module;

private:
  void require(mlir::LogicalResult outcome, Blame blame) const;

  const CompilerSettings &settings;
  std::string complaint;
  std::string advice;
};

} // namespace qopt

#pragma once

#include "core/Diagnostic.h"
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
  /// A pass over circuits, which is timed and printed if that was asked for.
  void runWatched(std::unique_ptr<mlir::Pass> pass, Blame blame);
  /// The passes that the user has put there.
  void runSlot(std::string_view slot);
  void require(mlir::LogicalResult outcome, Blame blame) const;
  /// Prints the module if that stage was asked for.
  void reach(Stage stage);
  std::string text(bool withLocations = false);

  mlir::MLIRContext context{mlir::MLIRContext::Threading::DISABLED};
  mlir::OwningOpRef<mlir::ModuleOp> module;
  /// Enters the place of the op at fault in an error. The place comes without its line's text.
  std::function<void(Diagnostic &, Excerpt)> locate;
  const CompilerSettings &settings;

private:
  void watch(mlir::PassManager &passes);

  Diagnostic complaint;
};

/// All that IR text may use.
void registerDialects(mlir::DialectRegistry &registry);

} // namespace qopt

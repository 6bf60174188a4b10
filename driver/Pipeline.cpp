#include "driver/Pipeline.h"

#include "core/Diagnostic.h"

#include "mlir/IR/Verifier.h"

namespace qopt {

Pipeline::Pipeline(const CompilerSettings &settings) : settings(settings) {
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler([this](mlir::Diagnostic &diagnostic) {
    if (diagnostic.getSeverity() != mlir::DiagnosticSeverity::Error || !complaint.empty())
      return;
    complaint = diagnostic.str();
    for (const mlir::Diagnostic &note : diagnostic.getNotes())
      advice = note.str();
  });
}

void Pipeline::verify() { require(mlir::verify(*module), Blame::Compiler); }

void Pipeline::run(const std::function<void(mlir::PassManager &)> &addPasses, Blame blame) {
  mlir::PassManager passes(&context);
  passes.enableVerifier(false);
  addPasses(passes);
  require(passes.run(*module), blame);
}

void Pipeline::reach(Stage stage) {
  if (!llvm::is_contained(settings.dumpedStages, stage))
    return;
  std::string text;
  llvm::raw_string_ostream stream(text);
  module->print(stream);
  settings.dump(text);
}

void Pipeline::require(mlir::LogicalResult outcome, Blame blame) const {
  if (mlir::succeeded(outcome))
    return;
  if (blame == Blame::Input)
    throw Error(complaint, advice);
  if (blame == Blame::OwnPasses)
    throw Error("the verifier refuses the circuit after your passes: " + complaint,
                "compare --dump-ir gate with and without them");
  throw Error("the compiler failed: " + complaint, "this is a fault in qopt, not in your program");
}

} // namespace qopt

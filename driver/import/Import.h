#pragma once

#include "driver/Pipeline.h"
#include "formats/circuits/ParsedCircuit.h"
#include "runtime/Compiler.h"

#include "mlir/Dialect/Func/IR/FuncOps.h"

namespace qopt {

/// A file's circuit as a module with one `pauli` function. Its errors point into the file.
class Import : public Pipeline {
public:
  /// The request must outlive it.
  Import(const ImportRequest &request, const CompilerSettings &settings);

  mlir::func::FuncOp function() { return *module->getOps<mlir::func::FuncOp>().begin(); }

  /// Set if the file is IR of gates and has no values for parameters: the gates as they stand
  /// there.
  std::optional<synthesis::GateCircuit> gates;
  std::optional<Device> device;       ///< If the IR names one.
  std::vector<uint32_t> qubitsInFile; ///< Empty where the file is `pauli` IR.

private:
  void readIr();
  void adoptPauliFunction(mlir::func::FuncOp source);
  void adopt(ParsedCircuit parsed);
  void requireKnownNames(std::span<const std::string> known) const;
  /// Throws what the work throws, at the op that it names or else at this one.
  void located(mlir::Operation *op, llvm::function_ref<void()> work);

  const ImportRequest &request;
};

} // namespace qopt

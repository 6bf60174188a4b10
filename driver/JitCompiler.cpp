#include "driver/JitCompiler.h"

#include "codegen/CircuitIr.h"
#include "codegen/Jit.h"
#include "codegen/Kernels.h"
#include "codegen/LowerQopt.h"
#include "driver/Stopwatch.h"
#include "frontend/EmitIr.h"
#include "passes/Passes.h"

#include "mlir/IR/Verifier.h"

namespace qopt {

/// One module on its way through a pipeline.
class JitCompiler::Job {
public:
  explicit Job(JitCompiler &compiler) : compiler(compiler) {
    context.printOpOnDiagnostic(false);
    context.getDiagEngine().registerHandler([this](mlir::Diagnostic &diagnostic) {
      if (diagnostic.getSeverity() == mlir::DiagnosticSeverity::Error && complaint.empty())
        complaint = diagnostic.str();
    });
  }
  Job(const Job &) = delete;
  ~Job() { compiler.seconds += stopwatch.seconds(); }

  void verify() { require(mlir::verify(*module)); }

  void run(const std::function<void(mlir::PassManager &)> &addPasses) {
    mlir::PassManager passes(&context);
    passes.enableVerifier(false);
    addPasses(passes);
    require(passes.run(*module));
  }

  void reach(Stage stage) {
    const CompilerSettings &settings = compiler.settings;
    if (!llvm::is_contained(settings.dumpedStages, stage))
      return;
    std::string text;
    llvm::raw_string_ostream stream(text);
    module->print(stream);
    settings.dump(text);
  }

  mlir::MLIRContext context{mlir::MLIRContext::Threading::DISABLED};
  mlir::OwningOpRef<mlir::ModuleOp> module;

private:
  void require(mlir::LogicalResult outcome) const {
    if (mlir::failed(outcome))
      throw Error("the compiler failed: " + complaint,
                  "this is a fault in qopt, not in your program");
  }

  JitCompiler &compiler;
  Stopwatch stopwatch;
  std::string complaint;
};

JitCompiler::JitCompiler(CompilerSettings given)
    : settings(std::move(given)), jit(std::make_unique<Jit>()) {
  if (settings.vectorBytes == 0)
    settings.vectorBytes = hostVectorBytes();
}

JitCompiler::~JitCompiler() = default;

JitCompiler::Entry JitCompiler::compileProgram(const tree::Program &program,
                                               const Sources &sources) {
  Job job(*this);
  job.module = emitIr(program, sources, job.context);
  job.verify();
  job.reach(Stage::Qopt);
  job.run([](mlir::PassManager &passes) { passes.addPass(createInsertReferenceCounts()); });
  job.reach(Stage::Counted);
  job.run([](mlir::PassManager &passes) {
    passes.addPass(createLowerQopt());
    addLoweringToLlvm(passes);
  });
  job.reach(Stage::Llvm);
  return reinterpret_cast<Entry>(jit->compile(*job.module, {"main"}).front());
}

Circuit JitCompiler::compileCircuit(const Circuit &recorded) {
  Job job(*this);
  job.module = emitCircuit(recorded, job.context);
  job.run([](mlir::PassManager &passes) {
    passes.addPass(createCanonicalizeTerms());
    passes.addPass(createPruneTerms());
  });
  job.verify();
  job.reach(Stage::Pauli);
  return readCircuit(*job.module);
}

std::vector<Kernel> JitCompiler::compileKernels(std::span<const KernelShape> shapes) {
  Job job(*this);
  job.module = emitKernels(shapes, job.context);
  job.reach(Stage::Kernels);
  job.run([](mlir::PassManager &passes) {
    addVectorLowering(passes);
    addLoweringToLlvm(passes);
  });
  std::vector<Kernel> kernels;
  for (void *address : jit->compile(*job.module, llvm::map_to_vector(shapes, kernelName)))
    kernels.push_back(reinterpret_cast<Kernel>(address));
  return kernels;
}

} // namespace qopt

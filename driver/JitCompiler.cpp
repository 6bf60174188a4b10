#include "driver/JitCompiler.h"

#include "codegen/Jit.h"
#include "codegen/Kernels.h"
#include "codegen/LowerQopt.h"
#include "driver/Pipeline.h"
#include "driver/Stopwatch.h"
#include "frontend/EmitIr.h"
#include "ir/pauli/CircuitIr.h"
#include "passes/Passes.h"

namespace qopt {

/// A pipeline whose time counts as compilation.
class JitCompiler::Job : Stopwatch, public Pipeline {
public:
  explicit Job(JitCompiler &compiler) : Pipeline(compiler.settings), compiler(compiler) {}
  ~Job() { compiler.seconds += seconds(); }

private:
  JitCompiler &compiler;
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

CompiledCircuit JitCompiler::compileCircuit(const Circuit &recorded) {
  Job job(*this);
  job.module = emitCircuit(recorded, job.context);
  job.run([](mlir::PassManager &passes) { passes.addPass(createGenerateCd()); },
          Pipeline::Blame::Input);
  job.run([](mlir::PassManager &passes) {
    passes.addPass(createCanonicalizeTerms());
    passes.addPass(createPruneTerms());
  });
  job.verify();
  job.reach(Stage::Pauli);
  return readCircuit(*job.module->getOps<mlir::func::FuncOp>().begin());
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

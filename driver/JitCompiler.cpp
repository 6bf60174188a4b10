#include "driver/JitCompiler.h"

#include "codegen/Jit.h"
#include "codegen/Kernels.h"
#include "codegen/LowerQopt.h"
#include "driver/Pipeline.h"
#include "driver/Stopwatch.h"
#include "frontend/EmitIr.h"
#include "ir/pauli/CircuitIr.h"
#include "passes/Passes.h"

#include <map>
#include <mutex>

namespace qopt {

/// A pipeline whose time counts as compilation.
class JitCompiler::Job : Stopwatch, public Pipeline {
public:
  explicit Job(JitCompiler &compiler) : Pipeline(compiler.settings), compiler(compiler) {}
  ~Job() { compiler.seconds += seconds(); }

private:
  JitCompiler &compiler;
};

JitCompiler::JitCompiler(CompilerSettings given) : settings(std::move(given)) {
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
  if (!jit)
    jit = std::make_unique<Jit>();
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
  // There are only so many shapes, so all runs of a process share their code. It is never freed,
  // because a thread may still be using it at exit.
  struct Shared {
    std::mutex mutex;
    std::map<unsigned, Jit> jitOfWidth;
    std::map<KernelShape, Kernel> kernels;
  };
  static Shared &shared = *new Shared;
  const std::lock_guard lock(shared.mutex);
  const bool isDumped = llvm::is_contained(settings.dumpedStages, Stage::Kernels);
  const auto missing =
      llvm::to_vector(llvm::make_filter_range(shapes, [&](const KernelShape &shape) {
        return isDumped || !shared.kernels.contains(shape);
      }));
  if (!missing.empty()) {
    const Stopwatch stopwatch;
    std::optional<Pipeline> pipeline;
    const auto lowered = [&] {
      if (!pipeline) {
        pipeline.emplace(settings);
        pipeline->module = emitKernels(missing, pipeline->context);
        pipeline->reach(Stage::Kernels);
        pipeline->run([](mlir::PassManager &passes) {
          addVectorLowering(passes);
          addLoweringToLlvm(passes);
        });
      }
      return *pipeline->module;
    };
    if (isDumped)
      lowered();
    Jit &forWidth = shared.jitOfWidth.try_emplace(vectorBytes(), vectorBytes()).first->second;
    for (size_t index = 0;
         void *address : forWidth.compileByName(lowered, llvm::map_to_vector(missing, kernelName)))
      shared.kernels.emplace(missing[index++], reinterpret_cast<Kernel>(address));
    seconds += stopwatch.seconds();
  }
  std::vector<Kernel> kernels;
  for (const KernelShape &shape : shapes)
    kernels.push_back(shared.kernels.at(shape));
  return kernels;
}

} // namespace qopt

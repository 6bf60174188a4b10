#include "driver/JitCompiler.h"

#include "codegen/CodeCache.h"
#include "codegen/Host.h"
#include "codegen/Jit.h"
#include "codegen/Kernels.h"
#include "codegen/LowerQopt.h"
#include "core/Stopwatch.h"
#include "driver/CircuitPipeline.h"
#include "driver/import/Recording.h"
#include "frontend/EmitIr.h"
#include "passes/Passes.h"

#include "llvm/ADT/StringExtras.h"

#include <map>
#include <mutex>

namespace qopt {

/// The time for which it lives counts as compilation.
class JitCompiler::Timer : Stopwatch {
public:
  explicit Timer(JitCompiler &compiler) : compiler(compiler) {}
  ~Timer() { compiler.seconds += seconds(); }

private:
  JitCompiler &compiler;
};

struct JitCompiler::Searches {
  Device device;
  synthesis::Options options;
  synthesis::SearchCache cache;
};

JitCompiler::JitCompiler(CompilerSettings given) : settings(std::move(given)) {
  if (settings.vectorBytes == 0)
    settings.vectorBytes = host().vectorBytes;
}

JitCompiler::~JitCompiler() = default;

std::vector<std::string> JitCompiler::objectsOf(const tree::Program &program,
                                                const Sources &sources) {
  const Timer timer(*this);
  Pipeline job(settings);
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
  return objectsOfProgram(*job.module);
}

JitCompiler::Entry JitCompiler::entryOf(const LinkedCode &program) {
  return reinterpret_cast<Entry>(program.find("main"));
}

JitCompiler::Entry JitCompiler::compileProgram(const tree::Program &program,
                                               const Sources &sources) {
  return entryOf(programs.emplace_back(objectsOf(program, sources)));
}

CompiledCircuit JitCompiler::compileCircuit(const Circuit &recorded, const Origins &origins) {
  const Timer timer(*this);
  CircuitPipeline pipeline(settings, recorded, origins);
  pipeline.runPhase(Phase::Terms);
  pipeline.verify();
  pipeline.reach(Stage::Pauli);
  return pipeline.compiled();
}

CompiledCircuit JitCompiler::spellOut(const Circuit &recorded, const Origins &origins) {
  const Timer timer(*this);
  CircuitPipeline pipeline(settings, recorded, origins);
  pipeline.lastStep = "trotterize";
  pipeline.runPhase(Phase::Terms);
  return pipeline.compiled();
}

NativeCircuit JitCompiler::compileForDevice(const Circuit &compiled,
                                            const CircuitArguments &arguments, const Device &device,
                                            const synthesis::Options &options, bool takesLayout) {
  // A program may compare a few devices, or simulate one while it counts gates for another.
  constexpr size_t mostDevices = 16;
  if (compiled.qubits == 0)
    return {};
  const Timer timer(*this);
  auto own = std::ranges::find_if(searches, [&](const auto &known) {
    return known->device == device && known->options == options;
  });
  if (own == searches.end()) {
    searches.resize(std::min(searches.size(), mostDevices - 1));
    own = searches.insert(searches.begin(), std::make_unique<Searches>(Searches{device, options}));
  }
  CircuitPipeline pipeline(settings, withValues(compiled, arguments), {});
  pipeline.aimAt(device, options, (*own)->cache);
  pipeline.applyLayout(takesLayout);
  pipeline.runPhase(Phase::Expand);
  pipeline.runPhase(Phase::Device);
  return pipeline.asVariant(pipeline.native());
}

Recording JitCompiler::importCircuit(const ImportRequest &request) {
  const Timer timer(*this);
  return recordingOf(request, settings);
}

std::vector<Kernel> JitCompiler::compileKernels(std::span<const KernelShape> shapes) {
  // There are only so many shapes, so all runs of a process share their code. It is never freed,
  // because a thread may still be using it at exit.
  struct Shared {
    std::mutex mutex;
    std::deque<LinkedCode> code;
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
    // Their names say all about them.
    const auto names = llvm::map_to_vector(missing, kernelName);
    const std::string object =
        CodeCache("kernels " + std::to_string(vectorBytes())).get(llvm::join(names, " "), [&] {
          return objectOfKernels(lowered(), vectorBytes());
        });
    const LinkedCode &code = shared.code.emplace_back(std::span(&object, 1));
    for (const auto &[shape, name] : llvm::zip(missing, names))
      shared.kernels.emplace(shape, reinterpret_cast<Kernel>(code.find(name)));
    seconds += stopwatch.seconds();
  }
  std::vector<Kernel> kernels;
  for (const KernelShape &shape : shapes)
    kernels.push_back(shared.kernels.at(shape));
  return kernels;
}

} // namespace qopt

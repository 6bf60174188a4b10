#include "driver/Pipeline.h"

#include "core/Stopwatch.h"
#include "driver/Plugins.h"

#include "mlir/IR/Verifier.h"
#include "mlir/Pass/Pass.h"
#include "mlir/Pass/PassInstrumentation.h"

#include <algorithm>

namespace qopt {
namespace {

class Watcher final : public mlir::PassInstrumentation {
public:
  explicit Watcher(Pipeline &pipeline) : pipeline(pipeline) {}

  void runBeforePass(mlir::Pass * /*pass*/, mlir::Operation * /*op*/) override {
    stopwatch.emplace();
  }

  void runAfterPass(mlir::Pass *pass, mlir::Operation * /*op*/) override {
    const CompilerSettings &settings = pipeline.settings;
    const std::string name = pass->getArgument().str();
    // MLIR's own adaptor around a nested pass has no name.
    if (name.empty() || !stopwatch)
      return;
    if (settings.log) {
      std::vector<PassLog::Entry> &times = settings.log->times;
      auto entry = std::ranges::find(times, name, &PassLog::Entry::pass);
      if (entry == times.end())
        entry = times.insert(entry, {name});
      ++entry->runs;
      entry->seconds += stopwatch->seconds();
    }
    if (llvm::is_contained(settings.dumpedStages, Stage::EachPass))
      settings.dump("// After " + name + "\n" + pipeline.text(true) + "\n// -----");
  }

private:
  Pipeline &pipeline;
  std::optional<Stopwatch> stopwatch;
};

} // namespace

Pipeline::Pipeline(const CompilerSettings &settings) : settings(settings) {
  context.printOpOnDiagnostic(false);
  context.getDiagEngine().registerHandler([this](mlir::Diagnostic &diagnostic) {
    if (diagnostic.getSeverity() != mlir::DiagnosticSeverity::Error || !complaint.message.empty())
      return;
    complaint.message = diagnostic.str();
    for (const mlir::Diagnostic &note : diagnostic.getNotes())
      complaint.help = note.str();
    const auto place = diagnostic.getLocation()->findInstanceOf<mlir::FileLineColLoc>();
    if (place && locate)
      locate(complaint, {place.getFilename().str(), place.getLine(), place.getColumn()});
  });
}

void Pipeline::verify() { require(mlir::verify(*module), Blame::Compiler); }

void Pipeline::run(const std::function<void(mlir::PassManager &)> &addPasses, Blame blame) {
  mlir::PassManager passes(&context);
  passes.enableVerifier(false);
  addPasses(passes);
  require(passes.run(*module), blame);
}

void Pipeline::watch(mlir::PassManager &passes) {
  passes.addInstrumentation(std::make_unique<Watcher>(*this));
}

void Pipeline::runWatched(std::unique_ptr<mlir::Pass> pass, Blame blame) {
  run(
      [&](mlir::PassManager &passes) {
        watch(passes);
        passes.addPass(std::move(pass));
      },
      blame);
}

void Pipeline::runSlot(std::string_view slot) {
  const auto found = settings.slots.find(slot);
  if (found == settings.slots.end())
    return;
  for (const std::string &written : found->second) {
    mlir::PassManager passes(&context, mlir::ModuleOp::getOperationName(),
                             mlir::PassManager::Nesting::Implicit);
    parsePipeline(written, passes);
    watch(passes);
    if (mlir::succeeded(passes.run(*module)))
      continue;
    complaint.message = "the passes " + quote(written) + " failed: " + complaint.message;
    throw Error(complaint);
  }
}

std::string Pipeline::text(bool withLocations) {
  std::string printed;
  llvm::raw_string_ostream stream(printed);
  mlir::OpPrintingFlags flags;
  if (withLocations)
    flags.enableDebugInfo().useLocalScope();
  module->print(stream, flags);
  return printed;
}

void Pipeline::reach(Stage stage) {
  if (llvm::is_contained(settings.dumpedStages, stage))
    settings.dump(text());
}

void Pipeline::require(mlir::LogicalResult outcome, Blame blame) const {
  if (mlir::succeeded(outcome))
    return;
  if (blame == Blame::Input)
    throw Error(complaint);
  if (blame == Blame::OwnPasses)
    throw Error("the verifier refuses the circuit after your passes: " + complaint.message,
                "compare --dump-ir gate with and without them; a pass that changes the state "
                "belongs in the slot 'approximate'");
  throw InternalError("the compiler failed: " + complaint.message);
}

} // namespace qopt

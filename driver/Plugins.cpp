#include "driver/Plugins.h"

#include "core/Diagnostic.h"
#include "driver/Pipeline.h"
#include "passes/Passes.h"

#include "mlir/Tools/Plugins/PassPlugin.h"
#include "llvm/Support/DynamicLibrary.h"

#include <filesystem>
#include <mutex>
#include <set>

namespace qopt {
namespace {

/// MLIR's registry of passes belongs to the process.
std::unique_lock<std::mutex> lockRegistry() {
  static std::mutex mutex;
  static std::once_flag once;
  std::unique_lock lock(mutex);
  std::call_once(once, registerQoptPasses);
  return lock;
}

void parsePipeline(const std::string &text, mlir::PassManager &passes) {
  const auto lock = lockRegistry();
  std::string complaint;
  llvm::raw_string_ostream stream(complaint);
  if (mlir::failed(mlir::parsePassPipeline(text, passes, stream)))
    throw Error(quote(text) + " is not a pipeline of known passes",
                "see 'qopt-opt --help', and give --load-pass-plugin for your own");
}

} // namespace

void loadPassPlugin(const std::string &path, CompilerSettings &settings) {
  const std::string full = std::filesystem::weakly_canonical(std::filesystem::absolute(path));
  std::string placement;
  {
    const auto lock = lockRegistry();
    llvm::Expected<mlir::PassPlugin> plugin = mlir::PassPlugin::load(full);
    if (!plugin)
      throw Error("cannot load the plugin " + quote(path) + ": " +
                  llvm::toString(plugin.takeError()));
    // MLIR ends the process if two passes have one name, so a second copy must not register.
    static std::set<std::string> names;
    if (names.insert(plugin->getPluginName().str()).second)
      plugin->registerPassRegistryCallbacks();
    if (void *address = llvm::sys::DynamicLibrary::getPermanentLibrary(full.c_str())
                            .getAddressOfSymbol("qoptPassPlacement"))
      placement = reinterpret_cast<const char *(*)()>(address)();
  }
  if (!placement.empty())
    placePasses(placement, settings);
}

void placePasses(const std::string &placement, CompilerSettings &settings) {
  const size_t sign = placement.find('=');
  const auto *slot = std::ranges::find(slotNames, placement.substr(0, sign));
  if (slot == slotNames.end() || sign == std::string::npos)
    throw Error(quote(placement) + " names no slot",
                "write terms=PASSES, gates=PASSES or native=PASSES");
  Pipeline trial(settings);
  mlir::PassManager passes(&trial.context, mlir::ModuleOp::getOperationName(),
                           mlir::PassManager::Nesting::Implicit);
  parsePipeline(placement.substr(sign + 1), passes);
  settings.slots[slot - slotNames.begin()].push_back(placement.substr(sign + 1));
}

void Pipeline::runSlot(Slot slot) {
  for (const std::string &text : settings.slots[static_cast<size_t>(slot)]) {
    mlir::PassManager passes(&context, mlir::ModuleOp::getOperationName(),
                             mlir::PassManager::Nesting::Implicit);
    parsePipeline(text, passes);
    if (mlir::failed(passes.run(*module)))
      throw Error("the passes " + quote(text) + " failed: " + complaint, advice);
  }
}

} // namespace qopt

#include "driver/Plugins.h"

#include "core/Diagnostic.h"
#include "driver/Pipeline.h"
#include "passes/Pipelines.h"

#include "mlir/Tools/Plugins/PassPlugin.h"
#include "llvm/Support/DynamicLibrary.h"

#include <dlfcn.h>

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
  std::call_once(once, registerPassesAndPipelines);
  return lock;
}

} // namespace

void parsePipeline(const std::string &text, mlir::PassManager &passes) {
  const auto lock = lockRegistry();
  std::string complaint;
  llvm::raw_string_ostream stream(complaint);
  if (mlir::failed(mlir::parsePassPipeline(text, passes, stream)))
    throw Error(quote(text) + " is not a pipeline of known passes",
                "see 'qopt-opt --help', and give --load-pass-plugin for your own");
}

bool canLoadPlugins() {
  const auto fileOf = [](auto *function) {
    Dl_info place{};
    dladdr(reinterpret_cast<void *>(function), &place);
    return place.dli_fbase;
  };
  return fileOf(&mlir::PassPlugin::load) != fileOf(&lockRegistry);
}

void loadPassPlugin(const std::string &path, CompilerSettings &settings,
                    synthesis::Options &options) {
  if (!canLoadPlugins())
    throw Error("cannot load the plugin " + quote(path) + ": this qopt has a private copy of MLIR",
                "use the .deb or a build from source, rather than the wheel");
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
    auto library = llvm::sys::DynamicLibrary::getPermanentLibrary(full.c_str());
    if (void *address = library.getAddressOfSymbol("qoptPassPlacement"))
      placement = reinterpret_cast<const char *(*)()>(address)();
    if (void *address = library.getAddressOfSymbol("qoptStrategyName"))
      options.extraStrategies.emplace_back(reinterpret_cast<const char *(*)()>(address)());
  }
  if (!placement.empty())
    placePasses(placement, settings);
}

void placePasses(const std::string &placement, CompilerSettings &settings) {
  const size_t sign = placement.find('=');
  const std::string slot = placement.substr(0, sign);
  std::vector<std::string> slots;
  for (const PipelineStep &step : pipelineSteps())
    if (step.isSlot())
      slots.emplace_back(step.name);
  if (!llvm::is_contained(slots, slot) || sign == std::string::npos)
    throw Error(quote(placement) + " names no slot",
                "write SLOT=PASSES, where the slots are " + join(slots, ", "));
  Pipeline trial(settings);
  mlir::PassManager passes(&trial.context, mlir::ModuleOp::getOperationName(),
                           mlir::PassManager::Nesting::Implicit);
  parsePipeline(placement.substr(sign + 1), passes);
  settings.slots[slot].push_back(placement.substr(sign + 1));
}

std::vector<std::string> stepNames() {
  std::vector<std::string> names;
  for (const PipelineStep &step : pipelineSteps())
    if (!llvm::is_contained(names, step.name))
      names.emplace_back(step.name);
  return names;
}

} // namespace qopt

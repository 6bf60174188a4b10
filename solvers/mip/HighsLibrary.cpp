#include "solvers/mip/HighsLibrary.h"

#include "core/Diagnostic.h"

#include <dlfcn.h>

#include <filesystem>

namespace qopt {
namespace {

constexpr const char *libraryName = "libqopt_highs.so";

[[noreturn]] void failToLoad() {
  const char *reason = dlerror();
  throw NotApplicable(std::string("cannot load the MIP solver HiGHS: ") + (reason ? reason : ""),
                      "it is installed with qopt, so install qopt again");
}

/// The run path has the library's folder, but a sanitizer's `dlopen` ignores the run path.
void *openLibrary() {
  constexpr int mode = RTLD_LAZY | RTLD_LOCAL;
  if (void *handle = dlopen(libraryName, mode))
    return handle;
  Dl_info self{};
  if (dladdr(libraryName, &self) == 0)
    return nullptr;
  const std::filesystem::path folder = std::filesystem::path(self.dli_fname).parent_path();
  return folder.is_absolute() ? dlopen((folder / libraryName).c_str(), mode) : nullptr;
}

HighsLibrary load() {
  void *handle = openLibrary();
  if (!handle)
    failToLoad();
  const auto bind = [&]<typename Function>(Function *&function, const char *name) {
    function = reinterpret_cast<Function *>(dlsym(handle, name));
    if (!function)
      failToLoad();
  };
  HighsLibrary library{};
  bind(library.create, "Highs_create");
  bind(library.destroy, "Highs_destroy");
  bind(library.setBool, "Highs_setBoolOptionValue");
  bind(library.setInt, "Highs_setIntOptionValue");
  bind(library.setDouble, "Highs_setDoubleOptionValue");
  bind(library.passMip, "Highs_passMip");
  bind(library.setSolution, "Highs_setSolution");
  bind(library.setCallback, "Highs_setCallback");
  bind(library.startCallback, "Highs_startCallback");
  bind(library.setCallbackSolution, "Highs_setCallbackSolution");
  bind(library.run, "Highs_run");
  bind(library.getModelStatus, "Highs_getModelStatus");
  bind(library.getIntInfo, "Highs_getIntInfoValue");
  bind(library.getDoubleInfo, "Highs_getDoubleInfoValue");
  bind(library.getSolution, "Highs_getSolution");
  return library;
}

} // namespace

const HighsLibrary &HighsLibrary::get() {
  static const HighsLibrary library = load();
  return library;
}

} // namespace qopt

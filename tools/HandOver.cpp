#include "tools/HandOver.h"

#include "driver/Plugins.h"

#include <unistd.h>

#include <filesystem>
#include <string_view>

namespace qopt {

void handOverForPlugins(char **arguments) {
  bool namesPlugin = false;
  for (char **word = arguments; *word; ++word)
    namesPlugin |= std::string_view(*word).find("load-pass-plugin") != std::string_view::npos;
  if (!namesPlugin || canLoadPlugins())
    return;
  std::error_code failure;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", failure);
  if (!failure)
    execv((self.parent_path().parent_path() / "libexec/qopt-with-plugins").c_str(), arguments);
}

} // namespace qopt

#pragma once

namespace qopt {

/// If the arguments name a plugin that this program cannot load, replaces the process by the twin
/// that can. Returns if there is no need, or no twin.
void handOverForPlugins(char **arguments);

} // namespace qopt

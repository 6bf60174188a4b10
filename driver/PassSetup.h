#pragma once

#include "driver/CommandLine.h"

namespace qopt {

/// Loads the line's plugins, and enters its passes and its layout in its settings.
void setUpPasses(CommandLine &line);

/// Prints the passes' times if the line asks for them, and warns of passes that never ran.
void reportOnPasses(const CommandLine &line, const Result &result);

} // namespace qopt

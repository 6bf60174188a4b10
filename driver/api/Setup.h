#pragma once

#include "driver/CommandLine.h"
#include "driver/Program.h"
#include "driver/api/Conversion.h"

// What each entry of the API does before its run.

namespace qopt::v1 {

/// Turns whatever the work throws into a diagnostic.
void guarded(std::vector<Diagnostic> &diagnostics, const std::function<void()> &work);

/// These throw an `Error` for an unknown name or an unfit value.
CommandLine lineFor(CommandLine::Command command, const Options &options, bool hasData = false);
void setInputs(const qopt::Program &program, const Values &inputs, CommandLine &line);
/// For where nothing says which problem to state on a graph.
void refuseGraph(const Value &problem);

} // namespace qopt::v1

#pragma once

#include "core/Stopwatch.h"
#include "driver/CommandLine.h"

// What the `qopt` command and the C++ API have in common: carrying out a command line on a program.

namespace qopt {

bool hasExecutor(const CommandLine &line);

/// The full noise model would silently be less than that on such a device.
void warnOfMissingTimes(const Device &device, const WarningHandler &warn);

/// Gives the program's inputs their values. Throws if one is not of its type, and gives the error
/// for a name that the program lacks.
std::optional<Diagnostic> bindInputs(const Program &program,
                                     std::vector<std::pair<std::string, Datum>> values,
                                     CommandLine &line);

/// The error for flags that have no effect without another one.
std::optional<Diagnostic> findIdleFlag(const CommandLine &line);

/// Runs it with the noise or the executor that the line asks for. Throws if those cannot be set up.
Result launch(const Program &program, CommandLine &line);

/// Loads the line's device and sets its passes up, for the two functions below.
ExportSettings prepareExport(CommandLine &line);

/// Runs it until it has sampled as many circuits as the line asks for, and shows each to `receive`.
/// Unless it was interrupted, the result has an error if the run has ended early or without any.
Result watchCircuits(
    const Program &program, CommandLine &line,
    const std::function<void(const Recording &, size_t shots, const std::string &doubt)> &receive);

/// The same, with each circuit compiled. Each instance of a twirl is received on its own.
Result exportCircuits(const Program &program, CommandLine &line,
                      const std::function<void(const Exported &)> &receive);

} // namespace qopt

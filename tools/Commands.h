#pragma once

#include "driver/Launch.h"

// The commands of the `qopt` tool.

namespace qopt {

/// Prints it to standard error, and returns the status.
ExitStatus complain(const CommandLine &line, Diagnostic diagnostic, ExitStatus status = Fault);

ExitStatus compile(const Program &program, CommandLine &line);
ExitStatus forecast(const Program &program, CommandLine &line);
ExitStatus explain(const Program &program, CommandLine &line);
ExitStatus exportModel(const Program &program, CommandLine &line);

ExitStatus run(const Program &program, CommandLine &line);

ExitStatus runStudy(const CommandLine &line, const std::atomic<bool> &interrupt, Cluster *cluster);
ExitStatus runTests(const CommandLine &line);
ExitStatus decodeCounts(const CommandLine &line);
ExitStatus cancelJobs(const CommandLine &line);
ExitStatus formatFiles(const CommandLine &line);
ExitStatus drawReport(CommandLine &line);

} // namespace qopt

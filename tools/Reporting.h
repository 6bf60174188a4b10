#pragma once

#include "driver/report/circuits/Diagram.h"
#include "tools/Outputs.h"

// Carries out --report, --svg and --draw. Of several ranks, only the first writes files.

namespace qopt {

bool wantsReport(const CommandLine &line);
/// Before the work, so that no file is found unwritable after it.
void claimReport(Outputs &outputs, const CommandLine &line);
/// The page and the SVG files that the line asks for, from what `--json` would print.
void writeReport(const Outputs &outputs, const CommandLine &line, const std::string &document);

/// The drawings for the terminal, if the line asks for them.
std::string drawingsFor(const CommandLine &line, std::span<const report::Diagram> diagrams);

} // namespace qopt

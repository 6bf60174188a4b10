#pragma once

#include "driver/CommandLine.h"

namespace qopt {

/// Whether it is a circuit in one of the formats that qopt imports.
bool isCircuitFile(const std::string &path);
/// Whether the line's file is to be taken for one.
bool hasCircuit(const CommandLine &line);

/// The short program that samples a circuit, and reports its counts.
SourceFile circuitProgram();
/// Gives that program the line's file, and the assignments that are for the circuit's parameters.
void bindCircuit(CommandLine &line);
/// The values that `bindCircuit` has given to the circuit's parameters.
std::map<std::string, double> boundParameters(const CommandLine &line);

} // namespace qopt

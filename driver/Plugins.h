#pragma once

#include "driver/CompilerSettings.h"
#include "synthesis/Options.h"

namespace mlir {
class PassManager;
} // namespace mlir

namespace qopt {

/// Whether MLIR is a shared library here, so that a plugin would use the same copy of it.
bool canLoadPlugins();
/// Registers the library's pass or strategy for the whole process, and enters it where it asks to
/// be.
void loadPassPlugin(const std::string &path, CompilerSettings &settings,
                    synthesis::Options &options);
/// Takes "SLOT=PASSES". Throws unless both are known.
void placePasses(const std::string &placement, CompilerSettings &settings);
void parsePipeline(const std::string &text, mlir::PassManager &passes);

/// Of the pipeline's passes and slots, each once.
std::vector<std::string> stepNames();

} // namespace qopt

#pragma once

#include "driver/Export.h"

namespace qopt {

inline constexpr int manifestFormat = 1;

std::string manifestOf(const Exported &exported);

/// What decoding needs of a manifest.
struct Manifest {
  const Emitter *format = allEmitters().data();
  std::vector<uint32_t> measured; ///< By classical bit.
  std::vector<ParityCheck> checks;
  Model model;
  std::vector<Encoding::Code> codes; ///< One per variable.
  bool isPart = false; ///< Whether the model is only a part of the problem that was solved.
  std::string doubt;   ///< Why the model is only a guess at what the bits mean, if it is.
};

std::optional<Diagnostic> warningOfGuess(const std::string &doubt, const std::string &file);

Manifest readManifest(const SourceFile &file);

} // namespace qopt

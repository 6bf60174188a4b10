#pragma once

#include "core/ParityChecks.h"
#include "driver/CompilerSettings.h"
#include "formats/emit/Emitter.h"
#include "runtime/Recording.h"
#include "synthesis/Figures.h"
#include "synthesis/Options.h"

namespace qopt {

struct ExportSettings {
  Device device; ///< Adapted to the format.
  const Emitter *format = nullptr;
  synthesis::Options synthesis;
  CompilerSettings compiler;
  std::string lastStep;     ///< Of the pipeline, if its IR is wanted instead of a circuit.
  bool measuresAll = false; ///< Even the qubits that an imported circuit does not.
};

/// A circuit for a device, proved, with what its manifest says of it.
struct Exported : synthesis::Figures {
  /// The shots among which `shots` are free of errors, on average.
  double shotsNeeded() const;

  std::string text;
  bool isIr = false; ///< The pipeline was stopped, and nothing but the text is set.
  std::string device;
  const Emitter *format = nullptr;
  std::vector<std::string> strategies;
  bool isVerified = false;
  bool isSymbolic = false;
  bool isPart = false;
  std::string doubt;         ///< Why the model is only a guess at what the bits mean, if it is.
  uint32_t deviceQubits = 0; ///< One more than a real device's highest id.
  size_t shots = 0;          ///< As the program asked.
  std::vector<DroppedTerms> dropped;
  std::vector<std::pair<std::string, double>> parameters;
  std::vector<uint32_t> measured; ///< By classical bit: the circuit's qubits, and then the checks.
  std::vector<ParityCheck> checks;
  std::shared_ptr<const EncodedModel> model;

  struct Count {
    std::string pass;
    size_t twoQubitGates = 0;
    size_t oneQubitGates = 0;
  };
  std::vector<Count> counts; ///< After each pass that changes gates.
};

/// Throws if the circuit does not fit the device, or if it cannot be proved.
Exported exportCircuit(const Recording &recording, size_t shots, const ExportSettings &settings);

} // namespace qopt

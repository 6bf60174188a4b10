#pragma once

#include "codegen/emit/Emit.h"
#include "core/ParityChecks.h"
#include "driver/CompilerSettings.h"
#include "runtime/Recording.h"
#include "synthesis/Contest.h"

namespace qopt {

struct ExportSettings {
  Device device; ///< Adapted to the format.
  Format format = Format::Qasm3;
  synthesis::Options synthesis;
  CompilerSettings compiler;
};

/// A circuit for a device, proved, with what its manifest says of it.
struct Exported {
  /// The shots among which `shots` are free of errors, on average.
  double shotsNeeded() const;

  std::string text;
  std::string device;
  Format format = Format::Qasm3;
  std::vector<std::string> strategies;
  size_t twoQubitGates = 0;
  size_t twoQubitDepth = 0;
  size_t pulses = 0; ///< One-qubit gates other than Z rotations.
  /// The chance that no gate and no readout fails, by the calibration.
  double fidelity = 1;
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
  /// The two-qubit gates on each coupler: all of a chip's, or those in use if all pairs are
  /// coupled.
  std::map<Device::Pair, size_t> couplers;
};

/// Throws if the circuit does not fit the device, or if it cannot be proved.
Exported exportCircuit(const Recording &recording, size_t shots, const ExportSettings &settings);

} // namespace qopt

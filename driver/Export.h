#pragma once

#include "core/ParityChecks.h"
#include "driver/CompilerSettings.h"
#include "formats/emit/Emitter.h"
#include "runtime/Recording.h"
#include "synthesis/Figures.h"
#include "synthesis/NativeCircuit.h"
#include "synthesis/Options.h"

#include <list>

namespace qopt {

namespace synthesis {
struct DynamicCircuit;
struct SearchCache;
} // namespace synthesis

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
  size_t shots = 0;          ///< As the program asked, or its share of those in a twirl.
  std::vector<DroppedTerms> dropped;
  std::vector<std::pair<std::string, double>> parameters;
  std::vector<uint32_t> measured; ///< By classical bit: the circuit's qubits, and then the checks.
  std::vector<ParityCheck> checks;
  std::shared_ptr<const EncodedModel> model;
  std::shared_ptr<const BitMapping> mapping; ///< From the measured bits to those of the model.
  std::vector<GateCount> counts;             ///< After each pass that changes gates.
  NativeCircuit native;
  /// With the resets and branches that `native` lacks, if it measures on its way.
  std::shared_ptr<const synthesis::DynamicCircuit> dynamic;

  /// The inverted bits of each instance of its twirl, if it has one, and which of them this is.
  std::vector<std::vector<uint32_t>> twirls;
  size_t twirl = 0;
  std::vector<QubitGroup> groups;
  uint32_t ancillas = 0; ///< For arithmetic. They are not measured.
  size_t outcomes = 0;   ///< The last of its bits, which the program's own measurements write.
};

/// Compiles circuits for one device. It remembers its searches, so new angles search nothing.
class Exporter {
public:
  explicit Exporter(ExportSettings settings);
  ~Exporter();

  /// One circuit, or one for each instance of a twirl, which `seed` draws. Throws if the circuit
  /// does not fit the device, or if it cannot be proved.
  std::vector<Exported> compile(const Recording &recording, size_t shots, uint64_t seed);
  /// The same for a circuit that will come again with other angles. It is synthesised once, with
  /// its angles as parameters, and each call only binds them and lowers the gates.
  std::vector<Exported> bind(const Recording &recording, size_t shots, uint64_t seed);

  const ExportSettings settings;

private:
  struct Synthesised;

  std::vector<std::optional<uint64_t>> twirlSeeds(size_t shots, uint64_t seed) const;
  Exported compileDynamic(const Recording &recording, size_t shots) const;
  const Synthesised &templateFor(const Recording &recording);
  Exported lowered(const Synthesised &synthesised, const synthesis::GateCircuit &gates,
                   const Recording &recording, std::optional<uint64_t> twirlSeed);
  std::vector<Exported> finished(std::vector<Exported> instances, const Recording &recording,
                                 size_t shots) const;

  const std::unique_ptr<synthesis::SearchCache> searches;
  std::list<Synthesised> templates; ///< The one that was used last comes first.
};

} // namespace qopt

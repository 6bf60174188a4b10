#include "formats/Text.h"
#include "formats/circuits/CircuitReaders.h"
#include "synthesis/Decompose.h"
#include "synthesis/Grouping.h"
#include "synthesis/Recovery.h"
#include "synthesis/verify/Verify.h"
#include "test/fuzz/Fuzz.h"

#include <cstdlib>

/// The name of a format on a line, and then the file. What is read must survive recovery.
void tryInput(std::string_view bytes) {
  using namespace qopt;
  const circuits::Format *format = circuits::findFormat(takeUntil('\n', bytes));
  if (!format || !format->read)
    return;
  const synthesis::RotationList read =
      format->read(decodeText("a", bytes), {}, renderWarning).operations;
  constexpr size_t mostSize = 2000; // The proof's memory is quadratic in the qubits.
  if (read.qubits + read.steps.size() > mostSize)
    return;
  // As on its way through the IR, which spells each gate in the few that recovery knows.
  std::vector<Angle> plainScalars;
  const Circuit plain = synthesis::plainCircuitOf(read, plainScalars);
  const synthesis::RotationList list = synthesis::rotationListOf(plain, plainScalars, false);
  std::vector<Angle> scalars;
  const Circuit grouped = synthesis::groupedCircuitOf(synthesis::recoverRotations(list), scalars);
  const synthesis::RotationList recovered = synthesis::rotationListOf(grouped, scalars, false);
  try {
    synthesis::verifyRotations(recovered, synthesis::ladderCircuitOf(list));
  } catch (const Error &) {
    std::abort();
  }
}

#include "core/Parallel.h"
#include "core/formats/DeviceFile.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/State.h"
#include "synthesis/Blocks.h"
#include "synthesis/Peephole.h"
#include "synthesis/Synthesis.h"

namespace qopt {
namespace {

int64_t twoQubitGates(const StateValue &state, const Text &name) {
  Run &run = Run::current();
  if (state.recording.circuit.qubits == 0)
    return 0;
  const Device device =
      loadDevice(name.value, [&](Diagnostic warning) { run.warnOnce(std::move(warning)); });
  const CompiledCircuit &compiled = run.circuits.entryFor(state.recording.circuit).compiled;
  const CircuitArguments arguments = compiled.completed(state.recording.arguments);

  const synthesis::Options options{.threads = run.settings.threads > 0 ? run.settings.threads
                                                                       : availableThreads(),
                                   .poll = [&run] { run.poll(); }};
  synthesis::Gates gates =
      synthesis::synthesize(synthesis::requestFor(compiled.circuit, arguments), device, options)
          .circuit.gates;
  synthesis::cancelGates(gates);
  synthesis::mergeRotations(gates);
  return static_cast<int64_t>(synthesis::priceOf(gates, device).gates);
}

} // namespace

std::vector<Primitive> hardwarePrimitives() { return {bind<twoQubitGates>("two_qubit_gates")}; }

} // namespace qopt

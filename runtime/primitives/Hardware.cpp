#include "core/formats/DeviceFile.h"
#include "runtime/primitives/Binding.h"
#include "runtime/values/State.h"
#include "synthesis/Blocks.h"
#include "synthesis/Peephole.h"
#include "synthesis/Synthesis.h"

#include <algorithm>
#include <cmath>

namespace qopt {
namespace {

synthesis::Price priceOn(const StateValue &state, const Text &name) {
  Run &run = Run::current();
  if (state.recording.circuit.qubits == 0)
    return {};
  const Device device =
      loadDevice(name.value, [&](Diagnostic warning) { run.warnOnce(std::move(warning)); });
  std::ranges::for_each(device.files, run.settings.onRead);
  const CompiledCircuit &compiled = run.circuits.entryFor(state.recording.circuit).compiled;
  const synthesis::Request request = synthesis::requestFor(
      compiled.circuit, compiled.completed(state.recording.arguments), device.resetsQubits);

  synthesis::Options options = run.settings.synthesis;
  options.threads = run.settings.threadCount();
  synthesis::Gates gates = synthesis::synthesize(request, device, options).circuit.gates;
  synthesis::cancelGates(gates);
  synthesis::mergeRotations(gates);
  synthesis::Price price = synthesis::priceOf(gates, device);
  if (const auto &noise = run.settings.noise; noise && (noise->rates || device.isIdeal))
    price.infidelity =
        -std::log(std::pow(1 - noise->rates.value_or(ErrorRates()).twoQubit, price.gates));
  return price;
}

} // namespace

std::vector<Primitive> hardwarePrimitives() {
  return {bind<[](const StateValue &state, const Text &device) {
            return priceOn(state, device).gates;
          }>("two_qubit_gates"),
          bind<[](const StateValue &state, const Text &device) {
            return std::exp(-priceOn(state, device).infidelity);
          }>("two_qubit_fidelity"),
          bind<[](const StateValue &state) { return realArray(state.simulated()->passChances()); }>(
              "pass_chances"),
          bind<[](const Sequence &chances, bool aborts) {
            return timePerKeptShot(numbersOf(chances), aborts);
          }>("time_per_kept_shot")};
}

} // namespace qopt

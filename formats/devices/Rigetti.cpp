#include "formats/devices/Vendors.h"

#include <algorithm>

namespace qopt::vendors {
namespace {

/// QCS gives fidelities, and marks a failed calibration by an uncertainty of 1.
std::optional<double> qcsError(const JsonValue &site, std::string_view name) {
  const auto entry = findNamed(site.find("characteristics"), name);
  if (!entry)
    return std::nullopt;
  const auto uncertainty = entry->find("error");
  const double fidelity = (*entry)["value"].real(0, 1);
  return fidelity <= 0.5 && uncertainty && uncertainty->real() >= 1 ? 1 : 1 - fidelity;
}

Device readQcs(const JsonValue &root) {
  Device device{.name = root["name"].text(), .formats = {"quil", "braket", "qasm3", "qasm2"}};
  for (const JsonValue &node : root["architecture"]["nodes"].items())
    device.qubits[idOf(node["node_id"])];
  const JsonValue instructions = root["instructions"];
  auto entangler = findNamed(instructions, "CZ");
  device.setBasisGates(rigettiBasis(entangler ? GateKind::Cz : GateKind::Iswap));
  if (!entangler)
    entangler = findNamed(instructions, "ISWAP");
  if (!entangler)
    instructions.fail("qopt needs CZ or ISWAP");
  for (const JsonValue &site : (*entangler)["sites"].items()) {
    const Device::Pair pair = pairOf(site["node_ids"], device);
    const double error = qcsError(site, "f" + (*entangler)["name"].text()).value_or(-1);
    double &known =
        device.couplers.try_emplace(std::minmax(pair.first, pair.second), Device::Coupler{-1})
            .first->second.error;
    known = std::max(known, error);
  }
  const auto calibrate = [&](const std::optional<JsonValue> &operation,
                             double Device::Qubit::*field,
                             const std::function<double(const JsonValue &)> &valueAt) {
    if (operation)
      for (const JsonValue &site : (*operation)["sites"].items())
        for (const JsonValue &id : site["node_ids"].items())
          if (device.qubits.contains(idOf(id)))
            device.qubits[idOf(id)].*field = valueAt(site);
  };
  const auto error = [](const char *name) {
    return [name](const JsonValue &site) { return qcsError(site, name).value_or(0); };
  };
  const auto time = [](const char *name) {
    return [name](const JsonValue &site) {
      return secondsIn(findNamed(site.find("characteristics"), name));
    };
  };
  const auto benchmarks = root.find("benchmarks");
  calibrate(findNamed(instructions, "MEASURE"), &Device::Qubit::readoutError, error("fRO"));
  calibrate(findNamed(benchmarks, "randomized_benchmark_1q"), &Device::Qubit::gateError,
            error("fRB"));
  calibrate(findNamed(benchmarks, "FreeInversionRecovery"), &Device::Qubit::t1, time("T1"));
  calibrate(findNamed(benchmarks, "FreeInductionDecay"), &Device::Qubit::t2, time("T2"));
  return device;
}

} // namespace

/// A QCS architecture, alone or inside a Braket document.
std::optional<Device> readRigetti(const Document &document) {
  const auto provider = document.root.find("provider");
  if (document.root.find("architecture"))
    return readQcs(document.root);
  if (provider && provider->find("specs"))
    return readQcs((*provider)["specs"]);
  return std::nullopt;
}

} // namespace qopt::vendors

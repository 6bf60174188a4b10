#include "formats/devices/Vendors.h"

#include <algorithm>

namespace qopt::vendors {

std::optional<Device> readIonq(const Document &document) {
  const JsonValue &root = document.root;
  if (!root.find("provider") || !root["provider"].find("fidelity"))
    return std::nullopt;
  const JsonValue paradigm = root["paradigm"];
  if (!std::ranges::any_of(paradigm["nativeGateSet"].items(), [](const JsonValue &gate) {
        return gate.text() == "ZZ" || gate.text() == "zz";
      }))
    paradigm["nativeGateSet"].fail("qopt needs the ZZ gate");
  if (!paradigm["connectivity"]["fullyConnected"].boolean())
    paradigm["connectivity"].fail("qopt expects all ions to be coupled");
  const auto errorOf = [&](const std::string &name) {
    const auto entry = root["provider"]["fidelity"].find(name);
    return entry ? 1 - (*entry)["mean"].real(0, 1) : 0;
  };
  const auto timeOf = [&](const std::string &name) {
    const auto timing = root["provider"].find("timing");
    return secondsIn(timing ? timing->find(name) : std::nullopt);
  };
  Device device{.name = document.path.stem().string(),
                .formats = {"ionq", "braket", "qasm3", "qasm2"}};
  device.setBasisGates(ionqBasis());
  device.everyPair = {errorOf("2Q"), std::nullopt, timeOf("2Q")};
  for (uint32_t id = paradigm["qubitCount"].integer(1, Device::mostQubits); id-- > 0;)
    device.qubits[id] = {errorOf("1Q"),     errorOf("spam"), timeOf("1Q"),
                         timeOf("readout"), timeOf("T1"),    timeOf("T2")};
  return device;
}

} // namespace qopt::vendors

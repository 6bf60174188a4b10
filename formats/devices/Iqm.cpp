#include "core/Numbers.h"
#include "formats/devices/Vendors.h"

#include <algorithm>

namespace qopt::vendors {
namespace {

uint32_t idIn(const std::string &digits, const JsonValue &place) {
  const int64_t id = parseInt(digits).value_or(-1);
  if (id < 0 || id >= Device::mostQubits)
    place.fail(quote(digits) + " is not the number of a qubit");
  return id;
}

std::optional<double> errorIn(const JsonValue &entry, const std::string &fidelity) {
  const auto value = entry.find(fidelity);
  return value ? std::optional(1 - value->real(0, 1)) : std::nullopt;
}

void calibrate(Device &device, const JsonValue &properties) {
  if (const auto qubits = properties.find("one_qubit"))
    for (const auto &[name, entry] : qubits->members())
      if (const auto found = device.qubits.find(idIn(name, entry)); found != device.qubits.end())
        found->second = {.gateError = errorIn(entry, "f1Q_simultaneous_RB").value_or(0),
                         .readoutError = errorIn(entry, "fRO").value_or(0),
                         .t1 = secondsIn(entry.find("T1")),
                         .t2 = secondsIn(entry.find("T2"))};
  if (const auto pairs = properties.find("two_qubit"))
    for (const auto &[name, entry] : pairs->members())
      if (const size_t dash = name.find('-');
          Device::Coupler *coupler = couplerOf(
              device, {idIn(name.substr(0, dash), entry), idIn(name.substr(dash + 1), entry)}))
        coupler->error = errorIn(entry, "fCZ").value_or(-1);
}

} // namespace

/// A Braket document. The basis gates are CZ and `prx`, a rotation about any equatorial axis.
std::optional<Device> readIqm(const Document &document) {
  const auto header = document.root.find("braketSchemaHeader");
  if (!header || (*header)["name"].text() != "braket.device_schema.iqm.iqm_device_capabilities")
    return std::nullopt;
  const JsonValue paradigm = document.root["paradigm"];
  for (const char *needed : {"prx", "cz"})
    if (std::ranges::count(paradigm["nativeGateSet"].items(), needed, &JsonValue::text) == 0)
      paradigm["nativeGateSet"].fail("qopt needs prx and cz");
  Device device{.name = document.path.stem().string(), .formats = {"braket", "qasm3", "qasm2"}};
  device.setBasisGates({{GateKind::R}, {GateKind::Cz}});
  for (const auto &[name, partners] : paradigm["connectivity"]["connectivityGraph"].members()) {
    for (const JsonValue &partner : partners.items()) {
      const Device::Pair pair = std::minmax({idIn(name, partners), idIn(partner.text(), partner)});
      if (pair.first == pair.second)
        partner.fail("expected another qubit");
      device.qubits.insert({{pair.first, {}}, {pair.second, {}}});
      device.couplers[pair].error = -1;
    }
  }
  if (const auto provider = document.root.find("provider"))
    calibrate(device, (*provider)["properties"]);
  return device;
}

} // namespace qopt::vendors

#include "formats/devices/DeviceFile.h"

#include "formats/Text.h"
#include "formats/devices/Vendors.h"

#include <algorithm>

namespace qopt {
namespace vendors {

uint32_t idOf(const JsonValue &value) { return value.integer(0, Device::mostQubits - 1); }

Device::Pair pairOf(const JsonValue &value, const Device &device) {
  const std::vector<JsonValue> ends = value.items();
  if (ends.size() != 2 || idOf(ends[0]) == idOf(ends[1]))
    value.fail("expected two different qubits");
  for (const JsonValue &end : ends)
    if (!device.qubits.contains(idOf(end)))
      end.fail("the device has no qubit " + std::to_string(idOf(end)));
  return {idOf(ends[0]), idOf(ends[1])};
}

std::optional<JsonValue> findNamed(const std::optional<JsonValue> &list, std::string_view name) {
  if (list)
    for (const JsonValue &entry : list->items())
      if (entry["name"].text() == name)
        return entry;
  return std::nullopt;
}

Device::Coupler *couplerOf(Device &device, Device::Pair pair) {
  return const_cast<Device::Coupler *>(device.findCoupler(pair.first, pair.second));
}

double secondsIn(const std::optional<JsonValue> &entry) {
  static const std::map<std::string, double> units{{"s", 1},     {"S", 1},     {"ms", 1e-3},
                                                   {"us", 1e-6}, {"µs", 1e-6}, {"ns", 1e-9}};
  const auto value = entry && entry->isObject() ? entry->find("value") : entry;
  if (!value)
    return 0;
  const auto unit = entry->find("unit");
  if (unit && !units.contains(unit->text()))
    unit->fail("expected s, ms, us or ns");
  // A failed fit may leave a negative time.
  return std::max(value->real(), 0.0) * (unit ? units.at(unit->text()) : 1);
}

} // namespace vendors

namespace {

constexpr std::array readers{vendors::readIbm, vendors::readRigetti, vendors::readIonq,
                             vendors::readIqm};

/// Removes what has error 1. What was never measured, marked by a negative error, is taken to be as
/// bad as the worst that was.
Device settled(Device device) {
  std::erase_if(device.qubits, [](const auto &entry) {
    return entry.second.gateError >= 1 || entry.second.readoutError >= 1;
  });
  std::erase_if(device.couplers, [&](const auto &entry) {
    return entry.second.error >= 1 || !device.qubits.contains(entry.first.first) ||
           !device.qubits.contains(entry.first.second);
  });
  double worst = 0;
  for (const auto &[pair, coupler] : device.couplers)
    worst = std::max(worst, coupler.error);
  for (auto &[pair, coupler] : device.couplers) {
    if (coupler.error < 0)
      coupler.error = worst;
    if (coupler.rzzError >= 1.0)
      coupler.rzzError.reset();
  }
  return device;
}

/// With the price that its Braket document gives.
Device priced(Device device, const JsonValue &root) {
  const auto service = root.find("service");
  if (const auto cost = service ? service->find("deviceCost") : std::nullopt;
      cost && (*cost)["unit"].text() == "shot")
    device.shotPrice = (*cost)["price"].real(0, 1e6);
  return device;
}

} // namespace

Device readDevice(const std::string &path, const WarningHandler &warn) {
  const JsonValue root = JsonValue::parse(readTextFile(path));
  for (const auto read : readers)
    if (std::optional<Device> device = read({root, path, warn}))
      return priced(settled(std::move(*device)), root);
  if (root.find("gates") && root.find("qubits"))
    root.fail("this is a calibration, not a device", "give the conf_*.json beside it");
  root.fail("this is not a device document that qopt reads",
            "give an IBM conf_*.json, a Braket document of a Rigetti, IonQ or IQM device, or a QCS "
            "architecture");
}

} // namespace qopt

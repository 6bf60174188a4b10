#pragma once

#include "core/Device.h"
#include "formats/Json.h"

#include <filesystem>

// A family of devices is a reader of its vendor's document, a declaration here, and a line in
// DeviceFile.cpp. If no emitter spells its gates, it needs a column of the gate table too.

namespace qopt::vendors {

struct Document {
  JsonValue root;
  std::filesystem::path path;
  const WarningHandler &warn;
};

/// Each gives nothing for another vendor's document.
std::optional<Device> readIbm(const Document &document);
std::optional<Device> readRigetti(const Document &document);
std::optional<Device> readIonq(const Document &document);
std::optional<Device> readIqm(const Document &document);

uint32_t idOf(const JsonValue &value);
Device::Pair pairOf(const JsonValue &value, const Device &device);
Device::Coupler *couplerOf(Device &device, Device::Pair pair);
/// IBM and Rigetti list measurements as objects with a name and a value.
std::optional<JsonValue> findNamed(const std::optional<JsonValue> &list, std::string_view name);
/// In seconds, from a number or from an object with a `value` and perhaps a `unit`. 0 if absent.
double secondsIn(const std::optional<JsonValue> &entry);

} // namespace qopt::vendors

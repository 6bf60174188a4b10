#include "core/formats/DeviceFile.h"

#include "core/formats/Json.h"
#include "core/formats/Text.h"

#include <algorithm>
#include <filesystem>
#include <set>

namespace qopt {
namespace {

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

/// Both vendors list measurements as objects with a name and a value.
std::optional<JsonValue> findNamed(const std::optional<JsonValue> &list, std::string_view name) {
  if (list)
    for (const JsonValue &entry : list->items())
      if (entry["name"].text() == name)
        return entry;
  return std::nullopt;
}

std::optional<double> probability(const std::optional<JsonValue> &list, std::string_view name) {
  const auto entry = findNamed(list, name);
  const auto value = entry ? entry->find("value") : std::nullopt;
  return value ? std::optional(value->real(0, 1)) : std::nullopt;
}

Device::Coupler *couplerOf(Device &device, Device::Pair pair) {
  return const_cast<Device::Coupler *>(device.findCoupler(pair.first, pair.second));
}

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

void calibrateIbm(Device &device, const JsonValue &properties) {
  if (const auto name = properties.find("backend_name"); name && name->text() != device.name)
    name->fail("this calibrates " + quote(name->text()) + ", not " + quote(device.name));
  const std::vector<JsonValue> qubits = properties["qubits"].items();
  if (qubits.size() != device.qubits.size())
    properties["qubits"].fail("expected " + countOf(device.qubits.size(), "qubit") +
                              ", but found " + std::to_string(qubits.size()));
  for (auto &[id, qubit] : device.qubits) {
    qubit.readoutError = probability(qubits[id], "readout_error").value_or(0);
    if (probability(qubits[id], "operational") == 0.0)
      qubit.gateError = 1;
  }
  for (const JsonValue &gate : properties["gates"].items()) {
    const std::string name = gate["gate"].text();
    const bool isEntangler = name == (device.entangler == Entangler::Cz ? "cz" : "ecr");
    if (name != "sx" && name != "rzz" && !isEntangler)
      continue;
    const auto parameters = gate.find("parameters");
    const auto error =
        probability(parameters, "operational") == 0.0 ? 1 : probability(parameters, "gate_error");
    if (name == "sx") {
      for (const JsonValue &id : gate["qubits"].items()) {
        double &known = device.qubits[id.integer(0, std::ssize(qubits) - 1)].gateError;
        known = std::max(known, error.value_or(0));
      }
    } else if (Device::Coupler *coupler = couplerOf(device, pairOf(gate["qubits"], device));
               coupler && error) {
      if (isEntangler)
        coupler->error = std::max(coupler->error, *error);
      else
        coupler->rzzError = std::max(coupler->rzzError.value_or(0), *error);
    }
  }
}

/// The pairs that run the entangler, in its direction. On a chip that mixes two-qubit gates, they
/// are only a part of the coupling map.
std::vector<JsonValue> entanglerPairs(const JsonValue &root, const std::string &entangler) {
  if (const auto gates = root.find("gates"))
    for (const JsonValue &gate : gates->items())
      if (const auto name = gate.find("name"); name && name->text() == entangler)
        if (const auto pairs = gate.find("coupling_map"))
          return pairs->items();
  root["basis_gates"].fail(
      "this device mixes two-qubit gates, and does not say which couplers have " + entangler);
}

Device readIbm(const JsonValue &root, const std::filesystem::path &path,
               const WarningHandler &warn) {
  Device device{.name = root["backend_name"].text()};
  std::set<std::string> gates;
  for (const JsonValue &gate : root["basis_gates"].items())
    gates.insert(gate.text());
  if (!gates.contains("rz") || !gates.contains("sx") || !gates.contains("x") ||
      (!gates.contains("cz") && !gates.contains("ecr")))
    root["basis_gates"].fail("qopt needs rz, sx, x, and cz or ecr");
  device.entangler = gates.contains("cz") ? Entangler::Cz : Entangler::Ecr;
  if (const auto instructions = root.find("supported_instructions"))
    for (const JsonValue &instruction : instructions->items())
      device.resetsQubits |= instruction.text() == "reset";
  for (uint32_t id = root["n_qubits"].integer(1, Device::mostQubits); id-- > 0;)
    device.qubits[id];
  const std::string entangler = device.entangler == Entangler::Cz ? "cz" : "ecr";
  const bool isMixed = gates.contains("cx") || (gates.contains("cz") && gates.contains("ecr"));
  for (const JsonValue &entry :
       isMixed ? entanglerPairs(root, entangler) : root["coupling_map"].items())
    if (const Device::Pair pair = pairOf(entry, device); !couplerOf(device, pair))
      device.couplers[pair].error = -1;
  if (isMixed)
    warn({.severity = Severity::Warning,
          .place = {path.string()},
          .message = quote(device.name) + " mixes two-qubit gates, and qopt uses only the " +
                     countOf(device.couplers.size(), "coupler") + " with " + entangler});

  std::string name = path.filename().string();
  const size_t word = name.find("conf");
  if (word != std::string::npos)
    name.replace(word, 4, "props");
  const std::filesystem::path beside = path.parent_path() / name;
  std::error_code ignored;
  if (word != std::string::npos && std::filesystem::exists(beside, ignored))
    calibrateIbm(device,
                 JsonValue::parse(readTextFile(device.files.emplace_back(beside.string()))));
  else
    warn({.severity = Severity::Warning,
          .place = {path.string()},
          .message = "there is no calibration beside this file, so dead qubits cannot be avoided",
          .help = "keep conf_NAME.json and props_NAME.json in one folder"});
  return settled(std::move(device));
}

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
  Device device{.name = root["name"].text(), .gateSet = GateSet::Rigetti};
  for (const JsonValue &node : root["architecture"]["nodes"].items())
    device.qubits[idOf(node["node_id"])];
  const JsonValue instructions = root["instructions"];
  auto entangler = findNamed(instructions, "CZ");
  if (!entangler) {
    entangler = findNamed(instructions, "ISWAP");
    device.entangler = Entangler::Iswap;
  }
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
  const auto calibrate = [&](const std::optional<JsonValue> &operation, std::string_view name,
                             double Device::Qubit::*error) {
    if (operation)
      for (const JsonValue &site : (*operation)["sites"].items())
        for (const JsonValue &id : site["node_ids"].items())
          if (device.qubits.contains(idOf(id)))
            device.qubits[idOf(id)].*error = qcsError(site, name).value_or(0);
  };
  calibrate(findNamed(instructions, "MEASURE"), "fRO", &Device::Qubit::readoutError);
  calibrate(findNamed(root.find("benchmarks"), "randomized_benchmark_1q"), "fRB",
            &Device::Qubit::gateError);
  return settled(std::move(device));
}

Device readIonq(const JsonValue &root, const std::filesystem::path &path) {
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
  Device device{
      .name = path.stem().string(), .gateSet = GateSet::Ionq, .entangler = Entangler::Rzz};
  device.everyPair = {errorOf("2Q")};
  for (uint32_t id = paradigm["qubitCount"].integer(1, Device::mostQubits); id-- > 0;)
    device.qubits[id] = {errorOf("1Q"), errorOf("spam")};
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
  const auto provider = root.find("provider");
  if (root.find("basis_gates") || root.find("coupling_map"))
    return readIbm(root, path, warn);
  if (root.find("architecture"))
    return readQcs(root);
  if (provider && provider->find("specs"))
    return priced(readQcs((*provider)["specs"]), root);
  if (provider && provider->find("fidelity"))
    return priced(readIonq(root, path), root);
  if (root.find("gates") && root.find("qubits"))
    root.fail("this is a calibration, not a device", "give the conf_*.json beside it");
  root.fail("this is not a device document that qopt reads",
            "give an IBM conf_*.json, a Braket document of a Rigetti or IonQ device, or a QCS "
            "architecture");
}

} // namespace qopt

#include "formats/Text.h"
#include "formats/devices/Vendors.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace qopt::vendors {
namespace {

std::optional<double> probability(const std::optional<JsonValue> &list, std::string_view name) {
  const auto entry = findNamed(list, name);
  const auto value = entry ? entry->find("value") : std::nullopt;
  return value ? std::optional(value->real(0, 1)) : std::nullopt;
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
    const auto zero = probability(qubits[id], "prob_meas1_prep0");
    if (const auto one = probability(qubits[id], "prob_meas0_prep1"); zero && one)
      std::tie(qubit.misreadZero, qubit.misreadOne) = std::pair(*zero, *one);
    qubit.readoutDuration = secondsIn(findNamed(qubits[id], "readout_length"));
    qubit.t1 = secondsIn(findNamed(qubits[id], "T1"));
    qubit.t2 = secondsIn(findNamed(qubits[id], "T2"));
    if (probability(qubits[id], "operational") == 0.0)
      qubit.gateError = 1;
  }
  for (const JsonValue &gate : properties["gates"].items()) {
    const std::string name = gate["gate"].text();
    const bool isEntangler = name == infoOf(device.entangler).name;
    if (name != "sx" && name != "reset" && name != "rzz" && !isEntangler)
      continue;
    const auto parameters = gate.find("parameters");
    const auto error =
        probability(parameters, "operational") == 0.0 ? 1 : probability(parameters, "gate_error");
    const double duration = secondsIn(findNamed(parameters, "gate_length"));
    if (name == "sx" || name == "reset") {
      for (const JsonValue &id : gate["qubits"].items()) {
        Device::Qubit &qubit = device.qubits[id.integer(0, std::ssize(qubits) - 1)];
        (name == "sx" ? qubit.gateDuration : qubit.resetDuration) = duration;
        if (name == "sx")
          qubit.gateError = std::max(qubit.gateError, error.value_or(0));
      }
    } else if (Device::Coupler *coupler = couplerOf(device, pairOf(gate["qubits"], device));
               coupler && error) {
      if (isEntangler) {
        coupler->error = std::max(coupler->error, *error);
        coupler->duration = std::max(coupler->duration, duration);
      } else {
        coupler->rzzError = std::max(coupler->rzzError.value_or(0), *error);
        coupler->rzzDuration = std::max(coupler->rzzDuration, duration);
      }
    }
  }
}

/// A configuration has `dt` in nanoseconds, and the delay between shots in microseconds.
Device::Clock clockIn(const JsonValue &root) {
  const auto amount = [&](const char *key) {
    const auto value = root.find(key);
    return value ? value->real(0, 1e9) : 0;
  };
  const auto steps = [constraints = root.find("timing_constraints")](const char *key) {
    const auto value = constraints ? constraints->find(key) : std::nullopt;
    return value ? std::max<int64_t>(value->integer(0, 1 << 16), 1) : 1;
  };
  const double step = 1e-9 * amount("dt");
  const int64_t grid = std::lcm(std::lcm(steps("pulse_alignment"), steps("acquire_alignment")),
                                steps("granularity"));
  return {step, step * static_cast<double>(grid), step * static_cast<double>(steps("min_length")),
          1e-6 * amount("default_rep_delay")};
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

} // namespace

std::optional<Device> readIbm(const Document &document) {
  const auto &[root, path, warn] = document;
  if (!root.find("basis_gates") && !root.find("coupling_map"))
    return std::nullopt;
  Device device{.name = root["backend_name"].text(), .formats = {"qasm3", "qasm2"}};
  std::set<std::string> gates;
  for (const JsonValue &gate : root["basis_gates"].items())
    gates.insert(gate.text());
  std::vector<std::string> entanglers{"cz", "ecr", "cx"};
  std::erase_if(entanglers, [&](const std::string &name) { return !gates.contains(name); });
  if (!gates.contains("rz") || !gates.contains("sx") || !gates.contains("x") || entanglers.empty())
    root["basis_gates"].fail("qopt needs rz, sx, x, and one of cz, ecr and cx");
  const std::string &entangler = entanglers.front();
  device.clock = clockIn(root);
  std::set<std::string> instructions;
  if (const auto supported = root.find("supported_instructions"))
    for (const JsonValue &instruction : supported->items())
      instructions.insert(instruction.text());
  device.resetsQubits = instructions.contains("reset");
  device.lacksBranches = device.resetsQubits && !instructions.contains("if_else");
  for (uint32_t id = root["n_qubits"].integer(1, Device::mostQubits); id-- > 0;)
    device.qubits[id];
  const bool isMixed = entanglers.size() > 1;
  std::set<Device::Pair> listed;
  for (const JsonValue &entry :
       isMixed ? entanglerPairs(root, entangler) : root["coupling_map"].items())
    if (const Device::Pair pair = *listed.insert(pairOf(entry, device)).first;
        !couplerOf(device, pair))
      device.couplers[pair].error = -1;
  // Qiskit refuses even a symmetric gate in a direction that its target does not list.
  const bool isOneWay = listed.size() < 2 * device.couplers.size();
  BasisGates basis = ibmBasis(findGate(entangler)->gate);
  for (BasisGate &gate : basis)
    gate.isDirected |= isOneWay && gate.kind == GateKind::Cz;
  device.setBasisGates(std::move(basis));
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
  return device;
}

} // namespace qopt::vendors

#include "core/Numbers.h"
#include "formats/devices/DeviceFile.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

namespace qopt {
namespace {

constexpr const char *choices =
    "use all:N, ions:N, line:N, grid:RxC, heavy-hex:N, or a device file";

uint32_t parseSize(std::string_view text, const std::string &description) {
  const int64_t size = parseInt(text).value_or(0);
  if (size < 1 || size > Device::mostQubits)
    throw Error("the device " + quote(description) + " needs a size from 1 to " +
                    std::to_string(Device::mostQubits),
                choices);
  return size;
}

void addGrid(Device &device, uint32_t rows, uint32_t columns) {
  for (uint32_t qubit = 0; qubit < rows * columns; ++qubit) {
    if (qubit % columns > 0)
      device.couplers[{qubit - 1, qubit}];
    if (qubit >= columns)
      device.couplers[{qubit - columns, qubit}];
  }
}

/// Rows joined by a bridge qubit at every fourth column, as on IBM's chips. Qubits are numbered row
/// by row, and those past `count` are left out.
void addHeavyHex(Device &device, uint32_t count) {
  const uint32_t columns = 4 * std::max(1L, std::lround(std::sqrt(count) / 3)) + 1;
  const auto couple = [&](uint32_t a, uint32_t b) {
    if (b < count)
      device.couplers[{a, b}];
  };
  // A row that is cut short must still hang on a bridge, so it is numbered from its first one.
  std::vector<uint32_t> row(columns);
  std::vector<std::optional<uint32_t>> bridges(columns);
  for (uint32_t next = 0, index = 0; next < count; ++index) {
    const uint32_t first = index > 0 && index % 2 == 0 ? 2 : 0;
    for (uint32_t step = 0; step < columns; ++step)
      row[step + first < columns ? step + first : columns - 1 - step] = next++;
    for (uint32_t column = 0; column < columns; ++column) {
      if (column > 0)
        couple(std::min(row[column - 1], row[column]), std::max(row[column - 1], row[column]));
      if (const auto above = std::exchange(bridges[column], std::nullopt))
        couple(*above, row[column]);
      if (column % 4 == index % 2 * 2) {
        couple(row[column], next);
        bridges[column] = next++;
      }
    }
  }
}

} // namespace

Device loadDevice(const std::string &description, const WarningHandler &warn) {
  const size_t colon = description.find(':');
  const std::string shape = description.substr(0, colon);
  const std::string size = description.substr(colon + 1);
  const bool isComplete = shape == "all" || shape == "ions";
  if (!isComplete && shape != "line" && shape != "grid" && shape != "heavy-hex") {
    std::error_code ignored;
    if (!std::filesystem::exists(description, ignored))
      throw Error("there is no device or file " + quote(description), choices);
    Device device = readDevice(description, warn);
    device.files.push_back(description);
    return device;
  }

  Device device{.name = description, .isIdeal = true, .resetsQubits = true};
  device.formats = {"qasm3", "qasm2", "quil", "braket", "quantinuum", "ionq"};
  if (shape == "ions") {
    device.setBasisGates(quantinuumBasis());
    device.formats = {"quantinuum", "ionq"};
  }
  const size_t cross = size.find('x');
  if (shape == "grid" && cross == std::string::npos)
    throw Error("the device " + quote(description) + " needs rows and columns", choices);
  const uint32_t rows = shape == "grid" ? parseSize(size.substr(0, cross), description) : 1;
  const uint32_t columns = parseSize(shape == "grid" ? size.substr(cross + 1) : size, description);
  const uint32_t count = parseSize(std::to_string(rows * columns), description);
  for (uint32_t qubit = 0; qubit < count; ++qubit)
    device.qubits[qubit];
  if (isComplete)
    device.everyPair = Device::Coupler();
  else if (shape == "heavy-hex")
    addHeavyHex(device, count);
  else
    addGrid(device, rows, columns);
  return device;
}

} // namespace qopt

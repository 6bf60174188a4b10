#pragma once

#include "core/Device.h"
#include "synthesis/Gate.h"

namespace qopt {

enum class Format : uint8_t { Qasm3, Qasm2, Quil, Braket, Ionq, Quantinuum };

inline constexpr std::array<std::string_view, 6> formatNames{"qasm3",  "qasm2", "quil",
                                                             "braket", "ionq",  "quantinuum"};

/// OpenQASM 3, unless the device does not take it.
inline Format defaultFormatFor(const Device &device) {
  return device.gateSet == GateSet::Quantinuum ? Format::Quantinuum : Format::Qasm3;
}

/// Gives an ideal device the format's gates. Throws if a real one cannot take the format, or if
/// the two cannot take parameters that are asked for.
void adaptDevice(Device &device, Format format, bool isSymbolic, bool isFractional);

/// Distinct identifiers that the format takes, as close to the names as may be.
std::vector<std::string> safeNames(std::span<const std::string> names, Format format);

/// The circuit must be native, and its parameters' names safe.
std::string emit(const synthesis::GateCircuit &circuit, Format format);

} // namespace qopt

#pragma once

#include "core/Source.h"

#include <map>
#include <optional>

namespace qopt {

/// The one-qubit gates that a device takes.
enum class GateSet : uint8_t {
  Ibm,        ///< rz, sx and x.
  Rigetti,    ///< rz, and rx by a quarter or half turn.
  Ionq,       ///< A quarter or half turn about any equatorial axis. There is no rz.
  Quantinuum, ///< rz, and any turn about any equatorial axis.
};

enum class Entangler : uint8_t { Cz, Ecr, Iswap, Rzz };

/// A quantum processor, without its dead qubits and couplers. Errors are probabilities per use.
struct Device {
  struct Qubit {
    double gateError = 0;
    double readoutError = 0;
  };
  struct Coupler {
    double error = 0;
    std::optional<double> rzzError; ///< Where a fractional rzz is calibrated and alive.
  };
  using Pair = std::pair<uint32_t, uint32_t>;

  static constexpr uint32_t mostQubits = 4096;

  /// In either direction. Null if the two are not coupled.
  const Coupler *findCoupler(uint32_t a, uint32_t b) const;

  std::string name;
  std::vector<std::string> files; ///< That it was read from.
  bool isIdeal = false;           ///< It has no errors, and takes the gates of any output format.
  GateSet gateSet = GateSet::Ibm;
  Entangler entangler = Entangler::Cz;
  bool usesFractionalGates = false; ///< IBM's rx and rzz.
  bool resetsQubits = false; ///< It can measure and reset a qubit in the middle of a circuit.
  std::map<uint32_t, Qubit> qubits; ///< By physical id.
  std::map<Pair, Coupler> couplers; ///< One entry per pair. An ECR runs in its entry's direction.
  std::optional<Coupler> everyPair; ///< Instead of `couplers`, if all pairs are coupled.
  std::optional<double> shotPrice;  ///< In US dollars.
};

/// Throws unless the device has them.
void enableFractionalGates(Device &device);

/// `all:N`, `ions:N`, `line:N`, `grid:RxC`, `heavy-hex:N`, or the path of a vendor's document.
Device loadDevice(const std::string &description, const WarningHandler &warn);

} // namespace qopt

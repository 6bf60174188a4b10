#pragma once

#include "runtime/noise/Noise.h"

#include <boost/dynamic_bitset.hpp>

#include <map>

namespace qopt {

/// A native circuit with its Clifford gates moved to the start. A Pauli error then only reverses
/// some of the remaining rotations and flips some measured bits, so all trajectories have one
/// structure, and many errors share a simulation.
class Trajectories {
public:
  using Bits = boost::dynamic_bitset<uint64_t>;
  struct Shot {
    size_t number;
    Bits flips; ///< Of the measured bits, before readout.
  };

  Trajectories(const synthesis::GateCircuit &native, const Device &device,
               const std::optional<ErrorRates> &rates);

  /// The shots, by which rotations their errors reverse.
  std::map<Bits, std::vector<Shot>> draw(size_t shots, RandomStream &random) const;
  CircuitArguments argumentsFor(const Bits &reversed) const;

  /// The measured qubits come first, in their logical order.
  Circuit circuit;
  std::vector<double> readoutErrors;

private:
  /// A gate after which an error may strike.
  struct Site {
    double hazard = 0;         ///< Minus the logarithm of the chance that none has struck so far.
    std::vector<Bits> effects; ///< Of X and of Z on each of its qubits: flips, then reversals.
  };

  std::vector<Site> sites;
  CircuitArguments arguments;
};

} // namespace qopt

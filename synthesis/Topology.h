#pragma once

#include "core/Device.h"
#include "core/Random.h"

namespace qopt::synthesis {

/// A connected graph of wires, numbered from 0.
class Topology {
public:
  /// The device's largest connected part; or if all pairs are coupled, `qubits` wires of it. Throws
  /// when that is less than `qubits`. `errorWeight` is how much longer than 1 a coupler of median
  /// error counts for layouts.
  static Topology of(const Device &device, uint32_t qubits, double errorWeight);
  static Topology line(uint32_t size);
  /// The wires must be connected. Their old numbers become the `ids`.
  Topology restrictedTo(std::vector<uint32_t> wires) const;

  uint32_t size() const { return ids.size(); }
  /// Empty if it is complete.
  const std::vector<uint32_t> &neighbours(uint32_t wire) const { return adjacent[wire]; }
  unsigned distance(uint32_t a, uint32_t b) const {
    return isComplete ? a != b : hops[a * size() + b];
  }
  /// The distances from one wire. It must not be complete.
  const uint16_t *distancesFrom(uint32_t wire) const { return &hops[size_t{wire} * size()]; }
  /// The next wire on the best of the shortest paths.
  uint32_t stepTowards(uint32_t from, uint32_t to) const;
  /// At least 1, and more for a coupler that is often wrong.
  float length(uint32_t a, uint32_t b) const;
  /// The least sum of lengths between each two wires, row by row.
  std::vector<float> weightedDistances() const;

  /// A simple path of `wanted` wires over good couplers, or else the longest that was found.
  std::vector<uint32_t> findPath(uint32_t wanted, RandomStream &random) const;
  /// The wires, and enough others to connect them.
  std::vector<uint32_t> connect(std::vector<uint32_t> wires) const;

  bool isComplete = false;
  std::vector<uint32_t> ids; ///< Each wire's physical qubit.

private:
  void couple(uint32_t a, uint32_t b, float length);
  void measureDistances();

  std::vector<std::vector<uint32_t>> adjacent;
  std::vector<std::vector<float>> lengths; ///< Parallel to `adjacent`.
  std::vector<uint16_t> hops;
};

} // namespace qopt::synthesis

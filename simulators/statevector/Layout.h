#pragma once

#include "core/Pauli.h"
#include "core/Symmetry.h"
#include "simulators/cluster/Cluster.h"
#include "simulators/statevector/Kernel.h"

namespace qopt::statevector {

/// How a state is spread over ranks. A basis state's parities on some sets of qubits give its rank,
/// and those on as many others give the highest bits of its index. No symmetry may change these.
struct Shard {
  struct Parity {
    uint64_t qubits = 0;
    uint64_t pivot = 0; ///< A stored one of them, which is in no other set.

    bool operator==(const Parity &) const = default;
  };

  Cluster *cluster = nullptr; ///< Null if this process holds the whole state.
  std::vector<Parity> ofRank;
  std::vector<Parity> ofBlock;

  bool operator==(const Shard &) const = default;
};

/// How one amplitude is stored.
struct Numbers {
  Precision precision = Precision::Double;
  bool isReal = false; ///< Whether it has no imaginary part.

  size_t amplitudeBytes() const { return (isReal ? 1 : 2) * bytesPerReal(precision); }
  bool operator==(const Numbers &) const = default;
};

/// Where each amplitude is stored. The map from basis states to indices is linear over GF(2), so
/// a Pauli string stays a pair of masks. It does two things:
///
/// - Basis states that a symmetry turns into each other share one amplitude. X on a qubit that is
///   not stored becomes a flip of several stored bits.
/// - High bits are folded into the bits that choose a cache set. Otherwise the amplitudes that a
///   high qubit pairs up would all compete for the same few cache lines and TLB entries.
///
/// A state narrower than one pair is repeated over the spare lanes.
class Layout : public Numbers {
public:
  Layout(unsigned qubits, std::vector<uint64_t> symmetries, Numbers numbers, unsigned vectorBytes,
         Shard shard = {});

  unsigned indexBits() const { return qubitsOfBit.size(); }
  unsigned pairBits() const { return indexBits() - laneBits; }
  uint64_t size() const { return uint64_t{1} << indexBits(); }
  size_t pairBytes() const { return amplitudeBytes() << laneBits; }
  double bytes() const;

  /// What flipping these qubits does to an index.
  uint64_t flipsOf(uint64_t qubitMask) const;
  /// The same for the offset of a pair, in bytes.
  uint64_t offsetOf(uint64_t qubitMask) const {
    return (flipsOf(qubitMask) >> laneBits) * pairBytes();
  }
  /// The same for the rank.
  unsigned rankFlipsOf(uint64_t qubitMask) const;
  /// This index bit, with the lower ones into which it is folded.
  uint64_t plainFlipOf(unsigned bit) const { return uint64_t{1} << bit | foldOfBit[bit]; }
  /// The index bits whose parity is that of these qubits, in the basis state that `basisAt` gives,
  /// up to the sign that they have at index 0.
  uint64_t signsOf(uint64_t qubitMask) const;
  double firstSignOf(uint64_t qubitMask) const { return parity(qubitMask & origin) ? -1 : 1; }
  /// One of the basis states that share the amplitude. The symmetries lead to the others.
  uint64_t basisAt(uint64_t index) const;
  /// Whether the parity of these qubits is the same in all basis states that share an amplitude.
  bool isSymmetric(uint64_t qubitMask) const;

  unsigned ranks() const { return 1U << shard.ofRank.size(); }
  void sumOverRanks(std::span<double> values) const {
    if (shard.cluster)
      shard.cluster->sum(values);
  }
  template <typename Item>
  std::vector<Item> fromAllRanks(std::vector<Item> own) const {
    return shard.cluster ? shard.cluster->gather(own) : std::move(own);
  }

  bool operator==(const Layout &) const = default;

  unsigned qubits;
  std::vector<uint64_t> symmetries;
  unsigned laneBits; ///< For the amplitudes of one pair.
  Shard shard;

private:
  uint64_t origin = 0; ///< The basis state at index 0.
  std::vector<uint64_t> flipsOfQubit;
  std::vector<uint64_t> qubitsOfBit;
  std::vector<uint64_t> foldOfBit;
};

/// The XOR of the vectors that the bits of `choice` select.
inline uint64_t combine(std::span<const uint64_t> vectors, uint64_t choice) {
  uint64_t sum = 0;
  for (; choice != 0; choice &= choice - 1)
    sum ^= vectors[std::countr_zero(choice)];
  return sum;
}

} // namespace qopt::statevector

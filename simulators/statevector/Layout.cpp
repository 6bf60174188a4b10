#include "simulators/statevector/Layout.h"

#include <algorithm>
#include <cmath>

namespace qopt::statevector {
namespace {

// The bytes in one way of a typical L1 and L2 cache.
constexpr size_t l1WayBytes = 4 << 10;
constexpr size_t l2WayBytes = 64 << 10;
/// The same for the pages that the second TLB covers. A virtual machine's are often small,
/// whatever the guest asks for.
constexpr size_t tlbWayBytes = 512 << 10;

uint64_t bitAt(unsigned position) { return uint64_t{1} << position; }

} // namespace

Layout::Layout(unsigned qubits, std::vector<uint64_t> flips, Numbers numbers, unsigned vectorBytes,
               Shard spread)
    : Numbers(numbers), qubits(qubits), symmetries(std::move(flips)),
      laneBits(std::countr_zero(2 * size_t{vectorBytes} / amplitudeBytes())),
      shard(std::move(spread)), flipsOfQubit(qubits) {
  uint64_t unstored = 0;
  for (const uint64_t symmetry : symmetries)
    unstored |= std::bit_floor(symmetry);

  // To leave the shard's parities as they are, a qubit flips together with their pivots.
  std::vector<Shard::Parity> parities = shard.ofRank;
  parities.insert(parities.end(), shard.ofBlock.begin(), shard.ofBlock.end());
  const auto withPivots = [&](uint64_t flip) {
    uint64_t pivots = 0;
    for (const auto &[members, pivot] : parities)
      pivots |= (members & flip) != 0 ? pivot : 0;
    return flip ^ pivots;
  };

  for (unsigned qubit = 0; qubit < qubits; ++qubit) {
    if ((unstored & bitAt(qubit)) != 0 || withPivots(bitAt(qubit)) == 0)
      continue;
    // Any run of consecutive qubits then reaches every set of each cache.
    const unsigned bit = qubitsOfBit.size();
    uint64_t folded = 0;
    for (unsigned low = laneBits; const size_t wayBytes : {l1WayBytes, l2WayBytes, tlbWayBytes}) {
      const unsigned high = std::countr_zero(wayBytes / amplitudeBytes());
      if (bit >= high)
        folded |= bitAt(low + (bit - high) % (high - low));
      low = high;
    }
    flipsOfQubit[qubit] = bitAt(bit) | folded;
    foldOfBit.push_back(folded);
    qubitsOfBit.push_back(withPivots(bitAt(qubit)) ^ basisAt(folded));
  }
  for (const auto &[members, pivot] : shard.ofBlock) {
    for (unsigned qubit = 0; qubit < qubits; ++qubit)
      flipsOfQubit[qubit] |= (members >> qubit & 1) << indexBits();
    qubitsOfBit.push_back(pivot);
  }
  for (size_t bit = 0; bit < shard.ofRank.size(); ++bit)
    origin |= (shard.cluster->rank >> bit & 1) != 0 ? shard.ofRank[bit].pivot : 0;
  qubitsOfBit.resize(std::max(indexBits(), laneBits));
  foldOfBit.resize(indexBits());

  for (const uint64_t symmetry : symmetries)
    flipsOfQubit[std::bit_width(symmetry) - 1] = flipsOf(symmetry & ~unstored);
}

double Layout::bytes() const {
  return std::ldexp(static_cast<double>(pairBytes()), static_cast<int>(pairBits()));
}

uint64_t Layout::flipsOf(uint64_t qubitMask) const { return combine(flipsOfQubit, qubitMask); }

uint64_t Layout::basisAt(uint64_t index) const { return origin ^ combine(qubitsOfBit, index); }

unsigned Layout::rankFlipsOf(uint64_t qubitMask) const {
  unsigned flips = 0;
  for (size_t bit = 0; bit < shard.ofRank.size(); ++bit)
    flips |= unsigned{parity(shard.ofRank[bit].qubits & qubitMask)} << bit;
  return flips;
}

uint64_t Layout::signsOf(uint64_t qubitMask) const {
  uint64_t signs = 0;
  for (unsigned bit = 0; bit < indexBits(); ++bit)
    signs |= uint64_t{parity(qubitsOfBit[bit] & qubitMask)} << bit;
  return signs;
}

bool Layout::isSymmetric(uint64_t qubitMask) const {
  return std::ranges::none_of(symmetries, [&](uint64_t flip) { return parity(flip & qubitMask); });
}

} // namespace qopt::statevector

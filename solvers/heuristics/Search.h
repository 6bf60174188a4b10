#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

namespace qopt::heuristics {

/// Packed as a row of `Samples` is. A set bit is a spin of -1, or a vertex in the set.
using Bits = std::vector<uint64_t>;

inline Bits zeroBits(size_t count) { return Bits(count == 0 ? 1 : (count + 63) / 64); }
inline bool bitAt(std::span<const uint64_t> bits, size_t index) {
  return bits[index / 64] >> index % 64 & 1;
}
inline void flipBit(std::span<uint64_t> bits, size_t index) {
  bits[index / 64] ^= uint64_t{1} << index % 64;
}

/// A minimisation that runs on one thread, in slices. It counts work and never reads a clock, so
/// its course depends only on its seed and on what it is offered, however it is sliced.
class Search {
public:
  virtual ~Search() = default;

  /// Goes on for `work` more units, each of about a nanosecond, and ends the step that it is in.
  /// Returns whether the best state improved. After the first call there is a best state.
  bool run(uint64_t work);
  /// Tells the search of a good state from elsewhere. It becomes the best, if it is better.
  void offer(std::span<const uint64_t> bits);

  const Bits &best() const { return bestBits; }
  /// With the Hamiltonian's constant. Infinite before the first `run` or `offer`.
  double bestEnergy() const { return lowestEnergy; }
  /// No state has a lower energy. This is proved, with rounding errors allowed for.
  virtual double lowerBound() const { return -HUGE_VAL; }
  /// Whether more work would be of no use.
  virtual bool isFinished() const { return false; }
  uint64_t workDone() const { return spent; }

protected:
  /// A short piece of work, such as a sweep, which it must `spend`. The first one must `record`.
  virtual void step() = 0;
  virtual double energyOf(std::span<const uint64_t> bits) = 0;
  /// Hears of an offer that has become the best state.
  virtual void adoptBest() {}

  void spend(uint64_t work) { spent += work; }
  /// Keeps the state if it is the best so far, and says whether it is.
  bool record(std::span<const uint64_t> bits);

private:
  Bits bestBits;
  double lowestEnergy = HUGE_VAL;
  uint64_t spent = 0;
  uint64_t granted = 0;
};

} // namespace qopt::heuristics

#pragma once

#include <cstdint>

// Many states side by side, one in each lane of a vector. A term is read once for all of them.
// Vectors are passed by reference, since their calling convention differs between vector widths.

namespace qopt::heuristics {

inline constexpr unsigned laneCount = 32;

using LaneMask = uint32_t; ///< A bit for each lane.
using LaneBools = bool __attribute__((ext_vector_type(laneCount)));
using LaneInts = int32_t __attribute__((ext_vector_type(laneCount)));
using LaneLongs = int64_t __attribute__((ext_vector_type(laneCount)));
using LaneFloats = float __attribute__((ext_vector_type(laneCount)));

/// Adds the value in the lanes of the mask.
template <typename Value>
[[gnu::always_inline]] inline void addWhere(LaneInts &sums, LaneMask mask, const Value &value) {
  const auto isSet = __builtin_convertvector(__builtin_bit_cast(LaneBools, mask), LaneInts);
  sums = isSet != 0 ? sums + value : sums;
}

/// The lanes in which a comparison holds.
[[gnu::always_inline]] inline LaneMask maskOf(const LaneInts &comparison) {
  return __builtin_bit_cast(LaneMask, __builtin_convertvector(comparison, LaneBools));
}

[[gnu::always_inline]] inline float dot(const LaneFloats &first, const LaneFloats &second) {
#pragma clang fp reassociate(on)
  const LaneFloats products = first * second;
  float sum = 0;
#pragma unroll
  for (unsigned lane = 0; lane < laneCount; ++lane)
    sum += products[lane];
  return sum;
}

} // namespace qopt::heuristics

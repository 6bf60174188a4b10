#pragma once

#include "simulators/statevector/KernelCompiler.h"

#include <array>
#include <cstring>
#include <type_traits>

// The contract between the state-vector simulator and the generator of its vector code.
//
// A state is an array of pairs: one vector of real parts, then one of imaginary parts. In a real
// state, the second vector holds further amplitudes instead, as if it were more lanes. A kernel
// visits the pairs at `base ^ offsets[i]`, each with the partners that the call's masks lead to.
// Positions are arguments, so one kernel serves every qubit, layer and size. A phase has no masks:
// it finds partners among the consecutive entries of the list that it takes at a time.

namespace qopt {

enum class KernelKind : uint8_t {
  Fill,          ///< state = scale
  Scale,         ///< state *= scale
  Rotate,        ///< state += k (-iP) state, for each rotation in turn
  InnerProduct,  ///< sums[r] += Re <adjoint| k (-iP) |state>, for each rotation r
  AdjointRotate, ///< For unsigned rotations: InnerProduct with k = 1, then Rotate on both
  Commutator,    ///< sums[r] += Re <table state| -iP |state>, for each unsigned rotation r
  Phase,         ///< state *= scale exp(i pi rate table), between unsigned rotations
  AdjointPhase,  ///< sums[0] += Re <adjoint| -i table |state>, then Phase on both
  Energy,        ///< sums[0] += <state| table |state>
  Seed,          ///< adjoint = table state
};

/// Where a diagonal kernel finds energies and phases.
enum class TableKind : uint8_t {
  Real,     ///< `data` has a real for each amplitude.
  Integer,  ///< `data` has an int16_t for each amplitude.
  Lookup,   ///< The same, and `phases` has the scaled cosine and sine for each such integer.
  Factored, ///< For phases: `data` has `FactorOffsets` for each offset, and the factors are scaled.
  Stored,   ///< Phase only: `data` has the phases, laid out as a state.
};

/// A phase as the product of two pairs and of one amplitude that all lanes share.
inline constexpr size_t phaseFactorCount = 3;
struct FactorOffsets {
  std::array<uint16_t, phaseFactorCount> phases;
  uint16_t sharedEnergy; ///< The energies of the two pairs are at half their phases' offsets.
};

/// A kernel holds up to 2^this pairs: the usual number, or the most where there are 32 registers.
inline constexpr unsigned usualRegisterBits = 3;
inline constexpr unsigned mostRegisterBits = 4;
inline constexpr unsigned mostFusedRotations = 7;

/// Up to this many consecutive pairs are fetched for one entry of the list `upcoming`.
inline constexpr unsigned pairsPerFetchedRun = 4;

/// Where a rotation finds an amplitude's partner: XOR masks on the register and on the lane.
struct RotationShape {
  uint8_t registerMask = 0;
  uint8_t laneMask = 0;
  /// The next rotation has the same angle or field and the same signs, and neither shuffles lanes.
  /// A kernel takes them together. A commutator may put their total in either sum. Rotating so
  /// keeps the norm, and needs sin times cos in place of the next one's tangent.
  bool hasTwin = false;
  /// With `hasKnownSigns`, the bits of a vector's number that negate k. The lowest is for the
  /// second vector of a pair, and the others are for the register.
  uint8_t signMask = 0;
};

struct KernelShape {
  KernelKind kind = KernelKind::Fill;
  Precision precision = Precision::Double;
  bool isStateReal = false;
  uint8_t laneBits = 0;     ///< Of one vector.
  uint8_t registerBits = 0; ///< The kernel holds 2^registerBits pairs at a time.
  TableKind table = TableKind::Real;
  /// Whether k depends on the amplitude's index. If so, `data` has the k of all lanes per rotation,
  /// parity of `offset & signs[rotation]` and register; if not, it is in `tangents`.
  bool isSigned = false;
  bool hasKnownSigns = false; ///< Then `data` has only the first register's k.
  bool hasOneSum = false; ///< AdjointRotate only: the first sum gets the total of all rotations.
  bool isReal = false;    ///< Whether -iP is real; otherwise it is -i times a real matrix.
  /// The pairs that it asks for ahead, each time it fills its registers. A power of two.
  uint8_t fetches = 0;
  bool fetchesTable = false;
  uint8_t rotationCount = 0;
  uint8_t rotationsBeforePhase = 0;
  std::array<RotationShape, 2 * mostFusedRotations> rotations{};

  /// A small circuit looks up a kernel for each few microseconds of work.
  bool operator<(const KernelShape &other) const {
    return std::memcmp(this, &other, sizeof other) < 0;
  }
};
static_assert(std::has_unique_object_representations_v<KernelShape>);

/// Offsets and masks are in bytes of the state.
struct KernelArguments {
  std::byte *state = nullptr;
  std::byte *adjoint = nullptr;
  const void *data = nullptr; ///< The rotations' k, or a table with one entry per amplitude.
  const double *phases = nullptr;
  const uint64_t *offsets = nullptr;
  uint64_t count = 0;
  std::array<uint64_t, mostRegisterBits> masks{};
  std::array<uint64_t, mostFusedRotations> signs{};
  std::array<double, 2 * mostFusedRotations> tangents{};
  double scale = 1;
  double rate = 0;
};

/// What differs between the threads and blocks of one call.
struct BlockArguments {
  /// While it computes, a kernel asks the memory system for the runs at `ahead ^ upcoming[i]`.
  const uint64_t *upcoming = nullptr;
  uint64_t ahead = 0;
  const std::byte *table = nullptr;
  uint64_t tableShift = 0; ///< From an offset in the state to one in the table.
  std::array<const std::byte *, phaseFactorCount> factors{};
  std::array<const std::byte *, phaseFactorCount> energies{}; ///< Of the factors.
};

} // namespace qopt

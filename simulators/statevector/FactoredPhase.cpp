#include "simulators/statevector/FactoredPhase.h"

#include <algorithm>

namespace qopt::statevector {
namespace {

/// The bits of `value` that `mask` selects, moved together.
uint64_t compress(uint64_t value, uint64_t mask) {
  uint64_t packed = 0;
  for (uint64_t bit = 1; mask != 0; mask &= mask - 1, bit <<= 1)
    packed |= (value & mask & -mask) != 0 ? bit : 0;
  return packed;
}

bool isWithin(uint64_t bits, uint64_t mask) { return (bits & ~mask) == 0; }

/// Widens the halves until each set of directions lies in one. Fails once one has more than `most`.
bool overlap(std::array<uint64_t, 2> &halves, std::vector<uint64_t> sets, int most) {
  while (std::popcount(halves[0]) <= most && std::popcount(halves[1]) <= most) {
    std::erase_if(
        sets, [&](uint64_t set) { return isWithin(set, halves[0]) || isWithin(set, halves[1]); });
    if (sets.empty())
      return true;
    std::array<size_t, 64> uses{};
    for (const uint64_t set : sets)
      for (uint64_t rest = set & (halves[0] ^ halves[1]); rest != 0; rest &= rest - 1)
        ++uses[std::countr_zero(rest)];
    for (uint64_t &half : halves)
      half |= uint64_t{1} << (std::ranges::max_element(uses) - uses.begin());
  }
  return false;
}

std::byte *grownTo(std::vector<Line> &lines, size_t bytes) {
  lines.resize(std::max(lines.size(), (bytes + sizeof(Line) - 1) / sizeof(Line)));
  return reinterpret_cast<std::byte *>(lines.data());
}

/// Writes the energies in the layout's precision, and amplitudes of 1 for the kernel to turn.
template <typename Number>
void writeInputs(std::span<const double> values, size_t lanes, std::byte *energies,
                 std::byte *phases) {
  std::ranges::copy(values, reinterpret_cast<Number *>(energies));
  auto *parts = reinterpret_cast<Number *>(phases);
  for (size_t index = 0; index < 2 * lanes; ++index)
    parts[index] = index < lanes;
  for (size_t done = 2 * lanes; done < 2 * values.size(); done *= 2)
    std::copy_n(parts, done, parts + done);
}

} // namespace

std::optional<FactoredPhase> FactoredPhase::of(const Energies &energies, const Layout &layout,
                                               const MemoryPass &memoryPass, const Stage &stage) {
  if (stage.pairs->size() * layout.pairBytes() > UINT16_MAX)
    return std::nullopt;
  std::vector<uint64_t> basis;
  for (const Offsets &offsets : {stage.pairs, stage.blocks})
    for (size_t choice = 1; choice < offsets->size(); choice *= 2)
      basis.push_back((*offsets)[choice]);

  struct Placed {
    uint64_t signs, lanes, directions;
    bool isCommon;
  };
  std::vector<Placed> terms;
  std::vector<uint64_t> varying;
  for (const uint64_t mask : energies.masks) {
    Placed term{(mask >> layout.laneBits) * layout.pairBytes(), mask % (1U << layout.laneBits)};
    const auto changesSign = [&](uint64_t offset) { return parity(offset & term.signs); };
    for (size_t direction = 0; direction < basis.size(); ++direction)
      term.directions |= uint64_t{changesSign(basis[direction])} << direction;
    term.isCommon = term.lanes == 0 && std::ranges::none_of(memoryPass.tileBasis, changesSign);
    if (!term.isCommon)
      varying.push_back(term.directions);
    terms.push_back(term);
  }
  // Alternate directions, so that a block reads little of either table.
  const uint64_t all = memoryPass.pairs->size() - 1;
  std::array<uint64_t, 2> halves{all & ~uint64_t{0} / 3, all & ~(~uint64_t{0} / 3)};
  if (!overlap(halves, varying, static_cast<int>(basis.size() + 1) / 2 + 2))
    return std::nullopt;

  FactoredPhase phase(layout);
  for (size_t half = 0; half < 2; ++half)
    phase.factors[half] = {halves[half],
                           size_t{1} << (std::popcount(halves[half]) + layout.laneBits)};
  phase.factors[2] = {all, std::max<size_t>(all + 1, size_t{1} << layout.laneBits)};
  for (size_t index = 0; const auto &[signs, lanes, directions, isCommon] : terms) {
    Factor &factor = phase.factors[isCommon ? 2 : isWithin(directions, halves[0]) ? 0 : 1];
    factor.terms.push_back(
        {signs,
         isCommon ? directions : compress(directions, factor.directions) << layout.laneBits | lanes,
         energies.weights[index++]});
  }
  phase.locate(stage);
  return phase;
}

/// Offsets are linear in a pair's directions, so those within a block and of the block add up.
void FactoredPhase::locate(const Stage &stage) {
  const auto offsetIn = [&](size_t factor, uint64_t directions) {
    if (factor < 2)
      return compress(directions, factors[factor].directions) * layout->pairBytes();
    return (directions >> layout->laneBits) * layout->pairBytes() +
           directions % (1U << layout->laneBits) * bytesPerReal(layout->precision);
  };
  offsets.resize(stage.pairs->size());
  for (size_t pair = 0; pair < offsets.size(); ++pair)
    offsets[pair].sharedEnergy = pair * bytesPerReal(layout->precision);
  for (size_t factor = 0; factor < phaseFactorCount; ++factor) {
    for (size_t pair = 0; pair < offsets.size(); ++pair)
      offsets[pair].phases[factor] = offsetIn(factor, pair);
    for (size_t block = 0; block < stage.blocks->size(); ++block)
      factors[factor].blockOffsets.push_back(offsetIn(factor, block * offsets.size()));
    while (consecutive.size() < factors[factor].size >> layout->laneBits)
      consecutive.push_back(consecutive.size() * layout->pairBytes());
  }
}

size_t FactoredPhase::bytesOf(const Factor &factor) const {
  return 2 * factor.size * bytesPerReal(layout->precision);
}

void FactoredPhase::compute(const Factor &factor, uint64_t tile, double scale, Tables &tables,
                            size_t firstByte) const {
  tables.transformed.assign(factor.size, 0);
  for (const auto &[signs, place, weight] : factor.terms)
    tables.transformed[place] += weight * (1 - 2 * parity(signs & tile));
  walshHadamard(tables.transformed);
  const size_t end = firstByte + bytesOf(factor);
  std::byte *phases = grownTo(tables.phases, end) + firstByte;
  std::byte *energies = grownTo(tables.energies, end / 2) + firstByte / 2;
  (layout->precision == Precision::Double
       ? writeInputs<double>
       : writeInputs<float>)(tables.transformed, size_t{1} << layout->laneBits, energies, phases);
  const KernelArguments arguments{.state = phases,
                                  .data = energies,
                                  .offsets = consecutive.data(),
                                  .count = factor.size >> layout->laneBits,
                                  .scale = scale,
                                  .rate = phaseArguments.rate};
  const BlockArguments none;
  phaseKernel(&arguments, 0, nullptr, &none);
}

void FactoredPhase::prepare(Kernel kernel, const KernelArguments &arguments) {
  phaseKernel = kernel;
  phaseArguments = arguments;
  compute(factors[2], 0, arguments.scale, common, 0);
}

void FactoredPhase::fill(Tables &tables, uint64_t tile) const {
  compute(factors[0], tile, 1, tables, 0);
  compute(factors[1], tile, 1, tables, bytesOf(factors[0]));
}

void FactoredPhase::pointTo(const Tables &tables, uint64_t block, BlockArguments &arguments) const {
  const auto at = [](const std::vector<Line> &lines, size_t offset) {
    return reinterpret_cast<const std::byte *>(lines.data()) + offset;
  };
  const size_t first = factors[0].blockOffsets[block];
  const size_t second = bytesOf(factors[0]) + factors[1].blockOffsets[block];
  arguments.factors = {at(tables.phases, first), at(tables.phases, second),
                       at(common.phases, factors[2].blockOffsets[block])};
  arguments.energies = {
      at(tables.energies, first / 2), at(tables.energies, second / 2),
      at(common.energies, block * offsets.size() * bytesPerReal(layout->precision))};
}

} // namespace qopt::statevector

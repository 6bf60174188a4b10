#include "simulators/statevector/MemoryPassRunner.h"

#include "core/Diagnostic.h"
#include "core/Numbers.h"
#include "core/Parallel.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <set>
#include <utility>

namespace qopt::statevector {
namespace {

/// With fewer, making the table of phases costs more than it saves.
constexpr double amplitudesPerLookedUpPhase = 64;
/// Beyond the caches, reading phases takes as long as computing them.
constexpr double mostStoredPhaseBytes = 1 << 20;
constexpr unsigned usesBeforeStoring = 3;

/// What the exponents and digits of a precision allow.
struct Limits {
  double tangent;   ///< A steeper rotation is made in two halves.
  double scale;     ///< Stored amplitudes are renormalised before they grow by more than 1 / this.
  double halfTurns; ///< Beyond this, a phase has no digits left.
};

Limits limitsOf(Precision precision) {
  return precision == Precision::Double ? Limits{0x1p20, 0x1p-200, 0x1p50}
                                        : Limits{0x1p4, 0x1p-24, 0x1p21};
}

/// Twins multiply their rounding errors by the tangent.
constexpr double mostTwinTangent = 8;

/// Whether this rotation and the next are of the sort that `RotationShape::hasTwin` asks for.
bool canBeTwins(const Pass &pass, size_t slot, std::span<const Operation> operations,
                const Layout &layout) {
  if (slot + 1 >= pass.operations.size())
    return false;
  const RotationShape &one = pass.shape.rotations[slot];
  const RotationShape &other = pass.shape.rotations[slot + 1];
  const bool areBetweenRegisters = one.laneMask == 0 && other.laneMask == 0 &&
                                   one.registerMask != 0 && other.registerMask != 0 &&
                                   one.registerMask != other.registerMask;
  if (!pass.shape.isSigned)
    return areBetweenRegisters;
  // The highest lane bit of a real state chooses a vector, and so needs no shuffle.
  const bool isOneBetweenVectors = layout.isReal && one.laneMask == 0 && one.registerMask != 0 &&
                                   other.laneMask == 1U << (layout.laneBits - 1);
  return (areBetweenRegisters || isOneBetweenVectors) &&
         areTwins(operations[pass.operations[slot]], operations[pass.operations[slot + 1]]);
}

/// Whether one sum gives the derivative of all the pass's rotations.
bool shareDerivative(const Pass &pass, std::span<const Angle> angles) {
  const Angle &first = angles[pass.operations.front()];
  return std::ranges::all_of(pass.operations, [&](uint32_t index) {
    return angles[index].argument == first.argument && angles[index].slope == first.slope;
  });
}

} // namespace

MemoryPassRunner::MemoryPassRunner(Engine &engine, const MemoryPass &memoryPass, Amplitudes &state,
                                   Amplitudes *adjoint)
    : engine(engine), memoryPass(memoryPass), layout(state.layout), state(state), adjoint(adjoint) {
  stages.reserve(memoryPass.stages.size());
}

void MemoryPassRunner::enter(const Stage &stage) {
  stages.push_back({&stage, {}});
  stages.back().calls.reserve(stage.passes.size() + 1);
}

Call MemoryPassRunner::callOnBlock(KernelKind kind, const Diagonal *diagonal) const {
  const std::vector<uint64_t> &pairs = *stages.back().stage->pairs;
  return {
      .shape = {.kind = kind,
                .precision = layout.precision,
                .isStateReal = layout.isReal,
                .laneBits = static_cast<uint8_t>(layout.laneBits - layout.isReal),
                .registerBits = static_cast<uint8_t>(pairs.size() >= 4 ? 2 : 0),
                .table = diagonal && diagonal->isInteger ? TableKind::Integer : TableKind::Real},
      .arguments = {.state = state.data(),
                    .adjoint = adjoint ? adjoint->data() : nullptr,
                    .data = diagonal ? diagonal->table.data() : nullptr,
                    .offsets = pairs.data(),
                    .count = pairs.size()},
      .firstSum = sums.size()};
}

Call MemoryPassRunner::callOnGroups(KernelKind kind, const Pass &pass,
                                    const Diagonal *diagonal) const {
  Call call = callOnBlock(kind, diagonal);
  call.shape.registerBits = pass.shape.registerBits;
  call.shape.isSigned = pass.shape.isSigned;
  call.shape.hasKnownSigns = pass.shape.hasKnownSigns;
  call.shape.isReal = pass.shape.isReal;
  call.shape.rotationCount = pass.shape.rotationCount;
  call.shape.rotations = pass.shape.rotations;
  call.arguments.offsets = pass.groups->data();
  call.arguments.count = pass.groups->size();
  call.arguments.masks = pass.masks;
  call.joinsPhase = pass.joinsPhase && !adjoint;
  return call;
}

void MemoryPassRunner::addOnEachState(Call call) {
  add(call);
  if (adjoint && call.shape.kind != KernelKind::AdjointRotate) {
    call.arguments.state = adjoint->data();
    add(call);
  }
}

void MemoryPassRunner::addDerivative(const Angle &angle, double weight,
                                     std::span<double> derivatives) {
  sums.push_back({angle.argument ? &derivatives[*angle.argument] : nullptr,
                  2 * angle.slope * weight * state.scale * state.scale});
}

void MemoryPassRunner::fill(double value) {
  Call call = callOnBlock(KernelKind::Fill);
  call.arguments.scale = value;
  add(call);
}

void MemoryPassRunner::fillUniformly() { fill(1 / std::sqrt(layout.size() * layout.ranks())); }

void MemoryPassRunner::seed(const Diagonal &diagonal) {
  add(callOnBlock(KernelKind::Seed, &diagonal));
}

void MemoryPassRunner::measure(const Diagonal &diagonal, double *sum) {
  add(callOnBlock(KernelKind::Energy, &diagonal));
  sums.push_back({sum, diagonal.unit * state.scale * state.scale});
}

void MemoryPassRunner::measureCommutator(const Pass &pass, std::span<const Operation> flips,
                                         const Diagonal &diagonal, double *sum) {
  Call call = callOnGroups(KernelKind::Commutator, pass, &diagonal);
  size_t twins = 0;
  while (canBeTwins(pass, twins, flips, layout) &&
         flips[pass.operations[twins]].factor == flips[pass.operations[twins + 1]].factor)
    ++twins;
  // Taking them together pays only if there are three or more, and no others.
  if (twins >= 2 && twins + 1 == pass.operations.size())
    for (size_t slot = 0; slot < twins; ++slot)
      call.shape.rotations[slot].hasTwin = true;
  add(call);
  for (const uint32_t index : pass.operations)
    sums.push_back({sum, 2 * flips[index].factor * diagonal.unit * state.scale * state.scale});
}

Call MemoryPassRunner::phaseCall(double unit, double bound, const Angle &time,
                                 const Diagonal *diagonal) {
  Call call = callOnBlock(adjoint ? KernelKind::AdjointPhase : KernelKind::Phase, diagonal);
  call.arguments.rate = (adjoint ? 1 : -1) * time.value * unit / std::numbers::pi;
  call.arguments.scale = state.scale;
  const double halfTurns = std::abs(call.arguments.rate) * bound;
  if (halfTurns > limitsOf(layout.precision).halfTurns)
    throw Error("an evolution turns by up to " + formatReal(halfTurns * std::numbers::pi, 3) +
                    " radians, which leaves no correct digit in this precision",
                "scale the Hamiltonian or the time down");
  return call;
}

void MemoryPassRunner::tabulatePhases(Call &call, double bound) {
  const auto highest = static_cast<ptrdiff_t>(bound);
  phases.resize(2 * (2 * highest + 1));
  double *const zero = &phases[2 * highest];
  for (ptrdiff_t energy = 0; energy <= highest; ++energy) {
    const double angle = std::numbers::pi * call.arguments.rate * static_cast<double>(energy);
    zero[2 * energy] = zero[-2 * energy] = call.arguments.scale * std::cos(angle);
    zero[2 * energy + 1] = call.arguments.scale * std::sin(angle);
    zero[-2 * energy + 1] = -zero[2 * energy + 1];
  }
  call.shape.table = TableKind::Lookup;
  call.arguments.phases = zero;
}

/// Null until the call has been repeated often enough.
const Amplitudes *MemoryPassRunner::storedPhases(const Diagonal &diagonal, Call call) {
  Diagonal::Repeat &repeat = diagonal.repeat;
  if (repeat.rate != call.arguments.rate) {
    repeat.rate = call.arguments.rate;
    repeat.count = 0;
    repeat.phases.reset();
  }
  // It must never take the memory that a state needs.
  if (!repeat.phases && ++repeat.count > usesBeforeStoring && layout.ranks() == 1 &&
      layout.bytes() <= mostStoredPhaseBytes && engine.memory.fits(64 * mostStoredPhaseBytes) &&
      engine.memory.charge(layout.bytes())) {
    engine.memory.discharge(static_cast<size_t>(layout.bytes()));
    Amplitudes made(layout, engine.memory);
    MemoryPassRunner maker(engine, memoryPass, made);
    maker.enter(*stages.back().stage);
    maker.fill(1);
    call.arguments.state = made.data();
    call.arguments.scale = 1;
    maker.add(call);
    maker.run();
    repeat.phases.emplace(std::move(made));
  }
  return repeat.phases ? &*repeat.phases : nullptr;
}

void MemoryPassRunner::phase(const Diagonal &diagonal, const Angle &time,
                             std::span<double> derivatives) {
  Call call = phaseCall(diagonal.unit, diagonal.bound, time, &diagonal);
  // In single precision, the short polynomial is as fast.
  if (diagonal.isInteger && layout.precision == Precision::Double &&
      amplitudesPerLookedUpPhase * diagonal.bound <= static_cast<double>(layout.size()))
    tabulatePhases(call, diagonal.bound);
  else if (const Amplitudes *stored = adjoint ? nullptr : storedPhases(diagonal, call)) {
    call.shape.table = TableKind::Stored;
    call.arguments.data = stored->data();
  }
  if (adjoint)
    addDerivative(time, diagonal.unit, derivatives);
  state.scale = 1;
  add(call);
  if (call.shape.table == TableKind::Stored)
    return;
  tableAhead.table = diagonal.table.data();
  tableAhead.tableShift = diagonal.isInteger ? std::countr_zero(bytesPerReal(layout.precision)) : 1;
}

bool MemoryPassRunner::factoredPhase(const PauliList &strings, std::span<const double> coefficients,
                                     const Angle &time, std::span<double> derivatives) {
  // The table that all tiles share must be spread over several, and the terms over many pairs.
  if (memoryPass.tileBasis.size() < 3 || strings.size() > memoryPass.pairs->size() / 2)
    return false;
  const Energies energies(layout, strings, coefficients, Energies::Asymmetry::Average);
  factored = FactoredPhase::of(energies, layout, memoryPass, *stages.back().stage);
  if (!factored)
    return false;
  Call call = factorMaker = phaseCall(energies.unit, energies.bound, time, nullptr);
  factorMaker.shape.kind = KernelKind::Phase;
  if (memoryPass.pairs->size() < std::max(64U, 4U << layout.laneBits))
    factorMaker.shape.registerBits = 0;
  call.shape.table = TableKind::Factored;
  call.arguments.data = factored->offsets.data();
  if (adjoint)
    addDerivative(time, energies.unit, derivatives);
  state.scale = 1;
  add(call);
  return true;
}

size_t MemoryPassRunner::appendCoefficients(const Pass &pass, std::span<const Operation> operations,
                                            std::span<const double> factors) {
  const bool isShort = pass.shape.hasKnownSigns;
  const unsigned lanes = 1U << (layout.laneBits - (isShort && layout.isReal));
  const unsigned registers = isShort ? 1 : 1U << pass.shape.registerBits;
  const unsigned vectors = 2 * registers;
  const size_t first = coefficients.size();
  const size_t bytes = pass.operations.size() * vectors * lanes * bytesPerReal(layout.precision);
  coefficients.resize(first + (bytes + sizeof(Line) - 1) / sizeof(Line));

  size_t next = 0;
  for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
    // At index j, -iP has the entry (-i)^(y + 1) (-1)^(j . z), for a string with y letters Y.
    const auto [x, z] = operations[pass.operations[slot]].string;
    const double factor =
        layout.firstSignOf(z) * ((std::popcount(x & z) + 1) & 2 ? -factors[slot] : factors[slot]);
    const uint64_t signs = layout.signsOf(z);
    for (unsigned vector = 0; vector < vectors; ++vector) {
      const uint64_t pair = combine(pass.masks, vector % registers) / layout.pairBytes();
      for (unsigned lane = 0; lane < lanes; ++lane, ++next) {
        const bool negated =
            parity((pair << layout.laneBits | lane) & signs) != (vector >= registers);
        const double value = negated ? -factor : factor;
        if (layout.precision == Precision::Double)
          reinterpret_cast<double *>(&coefficients[first])[next] = value;
        else
          reinterpret_cast<float *>(&coefficients[first])[next] = static_cast<float>(value);
      }
    }
  }
  return first;
}

void MemoryPassRunner::rotate(const Pass &pass, std::span<const Operation> operations,
                              std::span<const Angle> angles, std::span<double> derivatives) {
  Call call = callOnGroups(KernelKind::Rotate, pass);
  std::array<double, mostFusedRotations> tangents{};
  bool isSteep = false;
  bool isTuned = false;
  for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
    const uint32_t index = pass.operations[slot];
    if (pass.shape.isSigned)
      call.arguments.signs[slot] =
          (layout.signsOf(operations[index].string.z) >> layout.laneBits) * layout.pairBytes();
    tangents[slot] = std::tan(adjoint ? -angles[index].value : angles[index].value);
    isSteep |= std::abs(tangents[slot]) > limitsOf(layout.precision).tangent;
    isTuned |= angles[index].argument.has_value();
  }

  const bool isIdle = std::ranges::all_of(tangents, [](double tangent) { return tangent == 0; });
  const bool isOneKernel = adjoint && isTuned && !pass.shape.isSigned && !isSteep && !isIdle;
  if (adjoint && isTuned) {
    std::array<double, mostFusedRotations> ones{};
    ones.fill(1);
    call.shape.kind = KernelKind::InnerProduct;
    if (pass.shape.isSigned)
      call.coefficientsAt = appendCoefficients(pass, operations, ones);
    if (!isOneKernel)
      add(call);
    call.shape.hasOneSum = isOneKernel && shareDerivative(pass, angles);
    for (size_t slot = 0; slot < (call.shape.hasOneSum ? 1 : pass.operations.size()); ++slot)
      addDerivative(angles[pass.operations[slot]], 1, derivatives);
  }
  if (isIdle)
    return;

  double cosines = 1;
  for (size_t slot = 0; slot < pass.operations.size(); ++slot) {
    double &tangent = tangents[slot];
    if (isSteep)
      tangent = std::tan(std::atan(tangent) / 2);
    if (!isSteep && std::abs(tangent) <= mostTwinTangent &&
        canBeTwins(pass, slot, operations, layout) &&
        angles[pass.operations[slot]].value == angles[pass.operations[slot + 1]].value) {
      call.shape.rotations[slot].hasTwin = true;
      tangents[++slot] = tangent / (1 + tangent * tangent);
    } else {
      cosines /= std::sqrt(1 + tangent * tangent);
    }
  }
  call.shape.kind = isOneKernel ? KernelKind::AdjointRotate : KernelKind::Rotate;
  if (pass.shape.isSigned)
    call.coefficientsAt = appendCoefficients(pass, operations, tangents);
  else
    std::ranges::copy(tangents, call.arguments.tangents.begin());
  for (int half = 0; half < (isSteep ? 2 : 1); ++half) {
    addOnEachState(call);
    state.scale *= cosines;
  }
  rescaleIfNeeded();
}

void MemoryPassRunner::rescaleIfNeeded() {
  if (state.scale >= limitsOf(layout.precision).scale)
    return;
  Call call = callOnBlock(KernelKind::Scale);
  call.arguments.scale = std::exchange(state.scale, 1);
  addOnEachState(call);
}

/// One kernel for all three spares two trips through the block.
void MemoryPassRunner::joinRotationsToPhase() {
  for (auto &[stage, calls] : stages) {
    const auto phase = std::ranges::find(calls, KernelKind::Phase,
                                         [](const Call &call) { return call.shape.kind; });
    if (phase == calls.end())
      continue;
    KernelShape &shape = phase->shape;
    const auto join = [&](const Call &other) {
      if (!other.joinsPhase)
        return false;
      shape.registerBits = other.shape.registerBits;
      for (size_t slot = 0; slot < other.shape.rotationCount; ++slot) {
        phase->arguments.tangents[shape.rotationCount] = other.arguments.tangents[slot];
        shape.rotations[shape.rotationCount++] = other.shape.rotations[slot];
      }
      return true;
    };
    const bool hasBefore = phase != calls.begin() && join(phase[-1]);
    shape.rotationsBeforePhase = shape.rotationCount;
    if (phase + 1 != calls.end() && join(phase[1]))
      calls.erase(phase + 1);
    if (hasBefore)
      calls.erase(phase - 1);
  }
}

void MemoryPassRunner::planLookahead() {
  const size_t usualTileBytes = engine.settings.tileBytes;
  if (layout.bytes() <= 4 * static_cast<double>(usualTileBytes))
    return;
  if (memoryPass.pairs->size() * layout.pairBytes() * (adjoint ? 2 : 1) > 2 * usualTileBytes)
    for (StageCalls &stage : stages)
      lookahead.fetchNextBlock(stage);
  lookahead.fetchNextTile(stages, state.data(), tableAhead.table != nullptr);
  if (adjoint)
    lookahead.fetchNextTile(stages, adjoint->data(), false);
}

void MemoryPassRunner::link() {
  std::set<KernelShape> missing;
  for (StageCalls &stage : stages) {
    for (Call &call : stage.calls) {
      if (const auto known = engine.kernels.find(call.shape); known != engine.kernels.end())
        call.kernel = known->second;
      else
        missing.insert(call.shape);
    }
  }
  if (factored && !engine.kernels.contains(factorMaker.shape))
    missing.insert(factorMaker.shape);
  if (!missing.empty()) {
    const std::vector<KernelShape> shapes(missing.begin(), missing.end());
    const std::vector<Kernel> compiled = engine.compiler.compileKernels(shapes);
    for (size_t index = 0; index < shapes.size(); ++index)
      engine.kernels[shapes[index]] = compiled[index];
  }
  if (factored)
    factored->prepare(engine.kernels[factorMaker.shape], factorMaker.arguments);
  for (StageCalls &stage : stages) {
    for (Call &call : stage.calls) {
      if (!call.kernel)
        call.kernel = engine.kernels[call.shape];
      if (call.coefficientsAt)
        call.arguments.data = &coefficients[*call.coefficientsAt];
    }
  }
}

void MemoryPassRunner::runTile(uint64_t offset, uint64_t nextOffset, double *partialSums,
                               FactoredPhase::Tables &tables) const {
  BlockArguments own = tableAhead;
  if (factored)
    factored->fill(tables, offset);
  for (const auto &[stage, calls] : stages) {
    const std::vector<uint64_t> &blocks = *stage->blocks;
    for (size_t block = 0; block < blocks.size(); ++block) {
      const uint64_t nextBlock = offset ^ blocks[(block + 1) & (blocks.size() - 1)];
      for (const Call &call : calls) {
        lookahead.pointTo(call, block, nextBlock, nextOffset, own);
        if (factored && call.shape.table == TableKind::Factored)
          factored->pointTo(tables, block, own);
        call.kernel(&call.arguments, offset ^ blocks[block], partialSums + call.firstSum, &own);
      }
    }
  }
}

void MemoryPassRunner::run(Reach *reach) {
  for (size_t choice = 1; reach && choice < memoryPass.pairs->size(); choice *= 2)
    reach->directions.add((*memoryPass.pairs)[choice]);
  engine.settings.checkpoint();
  joinRotationsToPhase();
  planLookahead();
  link();
  const uint64_t tileCount = uint64_t{1} << memoryPass.tileBasis.size();
  // Sums are kept per run of tiles, so that their order does not depend on the threads.
  const uint64_t runCount = std::min<uint64_t>(tileCount, 256);
  const uint64_t tilesPerRun = tileCount / runCount;
  std::vector<double> partial(runCount * sums.size());
  parallelFor(runCount, engine.settings.threads, [&](uint64_t run) {
    std::vector<double> own(sums.size());
    FactoredPhase::Tables tables;
    for (uint64_t tile = run * tilesPerRun; tile < (run + 1) * tilesPerRun; ++tile) {
      engine.settings.poll();
      if (const uint64_t offset = combine(memoryPass.tileBasis, tile);
          !reach || reach->directions.contains(offset ^ reach->origin))
        runTile(offset, combine(memoryPass.tileBasis, std::min(tile + 1, tileCount - 1)),
                own.data(), tables);
    }
    std::ranges::copy(own, partial.data() + run * sums.size());
  });
  std::vector<double> totals(sums.size());
  for (size_t place = 0; place < partial.size(); ++place)
    totals[place % sums.size()] += partial[place];
  layout.sumOverRanks(totals);
  for (size_t index = 0; index < sums.size(); ++index)
    if (sums[index].target)
      *sums[index].target += sums[index].weight * totals[index];
}

} // namespace qopt::statevector

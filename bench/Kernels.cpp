// Times each hot kernel of the state vector on one block in L1, on one thread. The unit is the time
// of a fused multiply-add at the peak, so a plain rotation of one qubit needs 2 for each amplitude.

#include "bench/Yardsticks.h"
#include "core/Memory.h"
#include "driver/JitCompiler.h"
#include "simulators/statevector/Kernel.h"

#include <bit>
#include <cstdio>

namespace {

using namespace qopt;

constexpr size_t blockBytes = 8 << 10;

struct Case {
  const char *name;
  KernelShape shape;
};

KernelShape mixing(KernelKind kind, uint8_t registerBits, uint8_t laneRotations = 0) {
  registerBits -= laneRotations > 0;
  KernelShape shape{.kind = kind, .registerBits = registerBits};
  for (uint8_t bit = 0; bit < registerBits; ++bit)
    shape.rotations[shape.rotationCount++].registerMask = 1 << bit;
  for (uint8_t bit = 0; bit < laneRotations; ++bit)
    shape.rotations[shape.rotationCount++].laneMask = 1 << bit;
  return shape;
}

KernelShape diagonal(KernelKind kind, TableKind table) {
  return {.kind = kind, .registerBits = 2, .table = table};
}

/// With two qubits' rotations on each side.
KernelShape joined(TableKind table) {
  KernelShape shape = diagonal(KernelKind::Phase, table);
  shape.rotationsBeforePhase = 2;
  for (const uint8_t mask : {1, 2, 1, 2})
    shape.rotations[shape.rotationCount++].registerMask = mask;
  return shape;
}

/// As a mixer with one angle for all qubits has it.
KernelShape withTwins(KernelShape shape, size_t stride = 2) {
  for (size_t slot = 0; slot + 1 < shape.rotationCount; slot += stride)
    shape.rotations[slot].hasTwin = shape.rotations[slot + 1].laneMask == 0;
  shape.hasOneSum = shape.kind == KernelKind::AdjointRotate;
  return shape;
}

/// Y Z and Z Y on each two qubits, as a counterdiabatic step has them.
KernelShape edges(uint8_t registerBits) {
  KernelShape shape = mixing(KernelKind::Rotate, registerBits - registerBits % 2);
  shape.isSigned = shape.hasKnownSigns = shape.isReal = true;
  for (size_t slot = 0; slot < shape.rotationCount; ++slot)
    shape.rotations[slot].signMask = 6 << (slot - slot % 2);
  return withTwins(shape);
}

/// For each amplitude. All numbers are 0, which takes as long as any others.
double secondsOf(const KernelShape &shape, JitCompiler &compiler, std::byte *zeros) {
  const size_t pairBytes = 2 * size_t{compiler.vectorBytes()};
  const bool hasMasks = shape.rotationCount > 0 && shape.kind != KernelKind::Phase;
  const unsigned heldBits = hasMasks ? shape.registerBits : 0;
  KernelArguments arguments{.state = zeros,
                            .adjoint = zeros + blockBytes,
                            .data = zeros + 2 * blockBytes,
                            .phases = reinterpret_cast<double *>(zeros + 2 * blockBytes)};
  for (unsigned bit = 0; bit < heldBits; ++bit)
    arguments.masks[bit] = pairBytes << bit;
  std::vector<uint64_t> offsets;
  for (size_t offset = 0; offset < blockBytes; offset += pairBytes << heldBits)
    offsets.push_back(offset);
  arguments.offsets = offsets.data();
  arguments.count = offsets.size();
  BlockArguments block;
  block.factors.fill(zeros + 2 * blockBytes);
  block.energies = block.factors;

  constexpr int calls = 200;
  const Kernel kernel = compiler.compileKernels({&shape, 1}).front();
  std::array<double, mostFusedRotations> sums{};
  const double seconds = bench::leastSeconds(500, [&] {
    for (int call = 0; call < calls; ++call)
      kernel(&arguments, 0, sums.data(), &block);
  });
  return seconds / calls / (static_cast<double>(blockBytes) / (2 * sizeof(double)));
}

} // namespace

int main() {
  using enum KernelKind;
  JitCompiler compiler;
  const auto laneBits =
      static_cast<uint8_t>(std::countr_zero(compiler.vectorBytes() / sizeof(double)));
  const uint8_t bits = compiler.vectorBytes() == 64 ? mostRegisterBits : usualRegisterBits;
  Memory memory(availableMemory());
  const Memory::Buffer zeros = memory.allocate(3 * blockBytes);
  const double unit = bench::secondsPerMultiplyAdd(1);
  std::printf("%-28s%8s%18s\n", "kernel", "qubits", "multiply-adds");
  for (auto [name, shape] :
       {Case{"rotations", mixing(Rotate, bits)},
        Case{"  of one angle", withTwins(mixing(Rotate, bits))},
        Case{"rotations, some in lanes", mixing(Rotate, bits, laneBits)},
        Case{"counterdiabatic twins", edges(bits)},
        Case{"inner products", mixing(InnerProduct, bits)},
        Case{"  with both rotations", mixing(AdjointRotate, bits)},
        Case{"  of one angle", withTwins(mixing(AdjointRotate, bits))},
        Case{"  some in lanes", withTwins(mixing(AdjointRotate, bits, laneBits))},
        Case{"commutator", mixing(Commutator, bits)},
        Case{"  of one field", withTwins(mixing(Commutator, bits), 1)},
        Case{"computed phase", diagonal(Phase, TableKind::Real)},
        Case{"looked-up phase", diagonal(Phase, TableKind::Lookup)},
        Case{"factored phase", diagonal(Phase, TableKind::Factored)},
        Case{"  between rotations", joined(TableKind::Factored)},
        Case{"  of one angle", withTwins(joined(TableKind::Factored))},
        Case{"stored phase", diagonal(Phase, TableKind::Stored)},
        Case{"adjoint phase", diagonal(AdjointPhase, TableKind::Real)},
        Case{"  factored", diagonal(AdjointPhase, TableKind::Factored)},
        Case{"energy", diagonal(Energy, TableKind::Real)}}) {
    shape.laneBits = laneBits;
    std::printf("%-28s%8d%18.1f\n", name, shape.rotationCount,
                secondsOf(shape, compiler, zeros.data()) / unit);
  }
}

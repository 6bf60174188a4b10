#include "simulators/statevector/Engine.h"

#include <unistd.h>

namespace qopt::statevector {
namespace {

size_t cacheBytes(int level, size_t typical) {
  const long reported = sysconf(level);
  return reported > 0 ? std::bit_floor(static_cast<size_t>(reported)) : typical;
}

} // namespace

Engine::Engine(KernelCompiler &compiler, Memory &memory, SimulatorSettings given)
    : compiler(compiler), memory(memory), settings(std::move(given)),
      diagonals(memory, settings.threads) {
  // A tile shares L2 with its table and an adjoint.
  if (settings.tileBytes == 0)
    settings.tileBytes = std::max<size_t>(cacheBytes(_SC_LEVEL2_CACHE_SIZE, 1 << 20) / 4, 1 << 17);
  if (settings.blockBytes == 0)
    settings.blockBytes = cacheBytes(_SC_LEVEL1_DCACHE_SIZE, 32 << 10) / 2;
}

Blocking Engine::blocking(const Layout &layout) const {
  const auto bitsFor = [&](size_t bytes) {
    return static_cast<unsigned>(std::countr_zero(std::max<size_t>(2, bytes / layout.pairBytes())));
  };
  return {bitsFor(settings.tileBytes), bitsFor(settings.blockBytes)};
}

const char *Engine::adviceOnSize() const {
  return settings.precision == Precision::Double
             ? "use fewer qubits; --precision single halves the size"
             : "use fewer qubits";
}

} // namespace qopt::statevector

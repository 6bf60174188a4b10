// Prints the two times that bound a QAOA layer from below, in seconds: one sweep, which multiplies
// 2^QUBITS complex doubles by a constant in place, and the mixer's fused multiply-adds at the peak.

#include "bench/Yardsticks.h"
#include "core/Memory.h"

#include <cmath>
#include <iostream>

namespace {

using namespace qopt;

double sweepSeconds(size_t count, int threads) {
  Memory memory(availableMemory());
  const Memory::Buffer buffer = memory.allocate(2 * count * sizeof(double));
  auto *numbers = reinterpret_cast<double *>(buffer.data());
  std::fill_n(numbers, 2 * count, 1.0);
  return bench::leastSeconds(21, [&] {
#pragma omp parallel for simd num_threads(threads) schedule(static)
    for (size_t index = 0; index < count; ++index) {
      const double real = numbers[2 * index];
      const double imaginary = numbers[2 * index + 1];
      numbers[2 * index] = 0.6 * real - 0.8 * imaginary;
      numbers[2 * index + 1] = 0.8 * real + 0.6 * imaginary;
    }
  });
}

} // namespace

int main(int argc, char **argv) {
  if (argc != 3) {
    std::cerr << "usage: qopt-bench-floor QUBITS THREADS\n";
    return 2;
  }
  const int qubits = std::stoi(argv[1]);
  const int threads = std::stoi(argv[2]);
  std::cout << sweepSeconds(size_t{1} << qubits, threads) << ' '
            << std::ldexp(2.0 * qubits, qubits) * bench::secondsPerMultiplyAdd(threads) << '\n';
}

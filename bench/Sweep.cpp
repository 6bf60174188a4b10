// Prints the seconds of one sweep: multiplying 2^QUBITS complex doubles by a constant, in place.

#include "core/Memory.h"
#include "driver/Stopwatch.h"

#include <algorithm>
#include <iostream>

int main(int argc, char **argv) {
  if (argc != 3) {
    std::cerr << "usage: qopt-bench-sweep QUBITS THREADS\n";
    return 2;
  }
  const size_t count = size_t{1} << std::stoi(argv[1]);
  const int threads = std::stoi(argv[2]);
  qopt::Memory memory(qopt::availableMemory());
  const qopt::Memory::Buffer buffer = memory.allocate(2 * count * sizeof(double));
  auto *numbers = reinterpret_cast<double *>(buffer.data());
  std::fill_n(numbers, 2 * count, 1.0);

  std::vector<double> seconds(21);
  for (double &elapsed : seconds) {
    const qopt::Stopwatch stopwatch;
#pragma omp parallel for simd num_threads(threads) schedule(static)
    for (size_t index = 0; index < count; ++index) {
      const double real = numbers[2 * index];
      const double imaginary = numbers[2 * index + 1];
      numbers[2 * index] = 0.6 * real - 0.8 * imaginary;
      numbers[2 * index + 1] = 0.8 * real + 0.6 * imaginary;
    }
    elapsed = stopwatch.seconds();
  }
  std::cout << *std::ranges::min_element(seconds) << '\n';
}

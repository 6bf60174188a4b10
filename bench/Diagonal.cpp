// Prints the seconds that the simulator takes to build the cost diagonal of a hubo-json model, in
// fresh memory.

#include "simulators/statevector/Diagonal.h"
#include "core/Encoding.h"
#include "core/Stopwatch.h"
#include "formats/DataFile.h"
#include "formats/Text.h"

#include <iostream>

int main(int argc, char **argv) try {
  using namespace qopt;
  if (argc != 3) {
    std::cerr << "usage: qopt-bench-diagonal MODEL THREADS\n";
    return 2;
  }
  const HamiltonianPtr cost =
      EncodedModel(readModel(readTextFile(argv[1]), {}, [](const Diagnostic &) {
      })).encoding.hamiltonian;
  Subspace signs;
  for (const PauliString &string : cost->strings->strings())
    signs.add(masksOf(string).z);
  const statevector::Layout layout(cost->size, flipSymmetries(signs, cost->size),
                                   {Precision::Double}, 64);
  Memory memory(availableMemory());
  statevector::DiagonalCache cache(memory, std::stoi(argv[2]));

  const Stopwatch stopwatch;
  cache.get(layout, cost->strings, cost->coefficients);
  std::cout << stopwatch.seconds() << '\n';
} catch (const std::exception &error) {
  std::cerr << error.what() << '\n';
  return 1;
}

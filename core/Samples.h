#pragma once

#include "core/Hamiltonian.h"

namespace qopt {

/// A list of bit strings of one width, repeats included. Qubit i is bit i % 64 of word i / 64.
class Samples {
public:
  explicit Samples(uint32_t width = 0, size_t count = 0)
      : qubits(width), rowCount(count), words(count * wordsPerRow()) {}

  uint32_t width() const { return qubits; }
  size_t size() const { return rowCount; }

  std::span<const uint64_t> row(size_t index) const {
    return {words.data() + index * wordsPerRow(), wordsPerRow()};
  }
  std::span<uint64_t> row(size_t index) {
    return {words.data() + index * wordsPerRow(), wordsPerRow()};
  }
  bool bit(size_t index, uint32_t qubit) const {
    return row(index)[qubit / 64] >> (qubit % 64) & 1;
  }
  void write(size_t index, uint32_t qubit, bool value) {
    row(index)[qubit / 64] ^= uint64_t{value != bit(index, qubit)} << qubit % 64;
  }
  void append(std::span<const uint64_t> bits);

  /// Throws unless the Hamiltonian is diagonal and no wider than the samples.
  std::vector<double> energies(const Hamiltonian &hamiltonian) const;
  /// The `count` samples of lowest energy, ascending. Ties keep their order.
  Samples lowest(const Hamiltonian &hamiltonian, size_t count) const;
  std::vector<double> meanSpins() const;

private:
  size_t wordsPerRow() const { return std::max<size_t>(1, (qubits + 63) / 64); }

  uint32_t qubits;
  size_t rowCount;
  std::vector<uint64_t> words;
};

} // namespace qopt

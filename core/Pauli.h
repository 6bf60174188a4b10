#pragma once

#include "core/TermSum.h"

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace qopt {

/// Bit 0 says that the letter flips a qubit, bit 1 that it signs it.
enum class Pauli : uint8_t { X = 1, Z = 2, Y = 3 };

/// One factor per qubit, ascending by qubit. Empty for the identity.
using PauliString = Factors;

inline constexpr uint32_t qubitLimit = 1U << 24;

inline uint32_t pauliFactor(Pauli letter, uint32_t qubit) {
  return qubit << 2 | static_cast<uint32_t>(letter);
}
inline uint32_t qubitOf(uint32_t factor) { return factor >> 2; }
inline Pauli letterOf(uint32_t factor) { return static_cast<Pauli>(factor & 3); }

/// A string on at most 64 qubits, as i^|x & z| X^x Z^z.
struct PauliMasks {
  uint64_t x = 0;
  uint64_t z = 0;
};
PauliMasks masksOf(const PauliString &string);

/// a b = i^quarterTurns string.
struct PauliProduct {
  PauliString string;
  unsigned quarterTurns = 0;
};
PauliProduct multiply(const PauliString &a, const PauliString &b);

/// The qubits that it acts on.
Factors supportOf(PauliString string);

bool commute(const PauliString &a, const PauliString &b);

/// Such as "X0 Z3", or "I".
std::string toString(const PauliString &string);
/// Reads what `toString` writes, with the factors in any order.
std::optional<PauliString> parsePauliString(std::string_view text);

/// The operator product. Throws when it is not Hermitian.
TermSum multiplyPaulis(const TermSum &a, const TermSum &b);

/// An immutable list of strings: the structure of a Hamiltonian, without its coefficients.
class PauliList {
public:
  explicit PauliList(std::vector<PauliString> strings);

  std::span<const PauliString> strings() const { return items; }
  const PauliString &operator[](size_t index) const { return items[index]; }
  size_t size() const { return items.size(); }
  size_t hash() const { return hashValue; }
  /// One more than the highest qubit in use.
  uint32_t width() const { return qubitCount; }
  bool isDiagonal() const { return diagonal; }
  /// Whether no string acts on two qubits.
  bool isOneQubit() const { return oneQubit; }
  /// The positions of two strings that do not commute, if there are any.
  std::optional<std::pair<size_t, size_t>> findAnticommutingPair() const;

  bool operator==(const PauliList &other) const {
    return this == &other || (hashValue == other.hashValue && items == other.items);
  }

private:
  std::vector<PauliString> items;
  size_t hashValue = 0;
  uint32_t qubitCount = 0;
  bool diagonal = true;
  bool oneQubit = true;
};

} // namespace qopt

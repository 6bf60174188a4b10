#pragma once

#include "core/Hamiltonian.h"
#include "core/Vectorised.h"

namespace qopt {

/// A diagonal Hamiltonian, arranged by spin.
class Landscape {
public:
  explicit Landscape(const Hamiltonian &cost);

  uint32_t size() const { return cost.size; }
  const Hamiltonian &hamiltonian() const { return cost; }
  /// About the nanoseconds that a walker takes for a flip.
  uint64_t flipWork() const;

private:
  friend class Walker;

  /// One list per spin, all in one array.
  template <typename Item>
  struct Lists {
    std::span<const Item> operator[](size_t index) const {
      return {items.data() + starts[index], items.data() + starts[index + 1]};
    }
    std::vector<size_t> starts;
    std::vector<Item> items;
  };
  struct Coupling {
    uint32_t spin;
    double weight;
  };

  const Hamiltonian &cost;
  Lists<Coupling> couplings;
  std::vector<double> matrix;  ///< Takes the place of the couplings where most pairs have one.
  Lists<uint32_t> higherTerms; ///< Of degree 3 and more.
  size_t firstHigher = 0;
};

/// One assignment, with the field on each spin kept up to date as spins flip.
class Walker {
public:
  Walker(const Landscape &landscape, std::span<const uint64_t> bits);

  /// What flipping the spin would add to the energy.
  double rise(uint32_t spin) const { return -2 * spins[spin] * fields[spin]; }
  void flip(uint32_t spin);
  /// For a scan of all rises in vector code.
  std::span<const double> allSpins() const { return spins; }
  std::span<const double> allFields() const { return fields; }

  /// Relative to the start.
  double energy() const { return change; }
  std::span<const uint64_t> bits() const { return packed; }

private:
  const Landscape &landscape;
  std::vector<uint64_t> packed;
  std::vector<double> spins;
  std::vector<double> fields;
  std::vector<double> higherValues;
  double change = 0;
};

} // namespace qopt

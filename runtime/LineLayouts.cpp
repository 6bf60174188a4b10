#include "runtime/LineLayouts.h"

namespace qopt {

synthesis::Placement LineLayouts::get(const Hamiltonian &cost, uint32_t qubits, uint32_t layers,
                                      synthesis::LineLayout layout) {
  // Each key holds all the couplings and is compared in turn, so few are kept.
  constexpr size_t mostEntries = 16;
  const auto couplings = synthesis::couplingsOf(*cost.strings, cost.coefficients);
  Key key{qubits, layers, layout, couplings};
  for (const auto &[known, placement] : entries)
    if (known == key)
      return placement;
  if (entries.size() == mostEntries)
    entries.pop_front();
  return entries
      .emplace_back(std::move(key), synthesis::layOutLine(qubits, couplings, layers, layout))
      .second;
}

} // namespace qopt

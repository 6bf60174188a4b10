#pragma once

#include "core/Hamiltonian.h"
#include "synthesis/SwapLayers.h"

#include <deque>

namespace qopt {

/// Remembers the last layouts of `swap_layers`, which take a search each. Fields play no part, so a
/// method that changes them in every round searches once.
class LineLayouts {
public:
  synthesis::Placement get(const Hamiltonian &cost, uint32_t qubits, uint32_t layers,
                           synthesis::LineLayout layout);

private:
  using Key =
      std::tuple<uint32_t, uint32_t, synthesis::LineLayout, std::vector<synthesis::Coupling>>;

  std::deque<std::pair<Key, synthesis::Placement>> entries;
};

} // namespace qopt

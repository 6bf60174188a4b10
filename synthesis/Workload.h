#pragma once

#include "synthesis/Stages.h"

namespace qopt::synthesis {

/// A circuit's stages, and how the budget of work is shared out among them.
struct Workload {
  explicit Workload(const RotationList &list);

  /// In proportion to its terms, each recurring set of which counts once.
  double shareOf(const std::vector<Support> &terms) const;
  /// Only terms that make up most of the circuit may choose the layout.
  bool leads(const std::vector<Support> &terms) const;

  uint32_t qubits;
  std::vector<Step> steps;
  std::vector<Support> interactions; ///< Each term, bundle and CNOT.
  std::map<std::vector<Support>, size_t> uses;
  size_t distinctTerms = 0;
};

} // namespace qopt::synthesis

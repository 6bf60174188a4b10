#pragma once

#include "core/Circuit.h"

// Error detection by the symmetries of an evolution (Shaydulin et al., arXiv:2308.02342). An
// ancilla applies the symmetry before and after a split of the terms, and reads 1 if an error that
// anticommutes with it has struck in between.

namespace qopt {

/// At most one string of Z and then one of X, each of which commutes with all the given ones. Each
/// covers every qubit in use, if that is a symmetry.
std::vector<PauliString> checkableSymmetries(const PauliList &strings);

/// Throws unless an evolution of these strings can be cut into so many splits.
void requireSplits(const PauliList &strings, EvolutionKind kind, size_t splits);

/// A step that asks for `checks`, as guarded steps of about equal cost. Its coefficients must be
/// constant, and `prune` applied.
std::vector<EvolveStep> guardedSplits(const EvolveStep &step);

/// A classical bit that is 0 unless an error was detected.
struct ParityCheck {
  uint32_t bit = 0;
  uint32_t split = 0; ///< In the order of time, through the whole circuit.
  PauliString symmetry;

  bool operator==(const ParityCheck &) const = default;
};

/// Counts how far shots get through the checks.
class Postselection {
public:
  explicit Postselection(std::vector<ParityCheck> checks = {});

  /// Returns whether the shot is kept.
  bool add(const std::function<bool(uint32_t bit)> &isSet, double weight = 1);
  /// Throws if no shot was kept.
  void requireKept(const std::string &help) const;

  double keptShare() const { return reached.back() / reached.front(); }
  /// For each split, the probability of passing its checks after passing the earlier ones.
  std::vector<double> passProbabilities() const;

private:
  std::vector<ParityCheck> checks;
  std::vector<double> reached; ///< The weight that came to each split, and then the weight kept.
};

/// In units of one whole shot, whose splits take equal times. `aborts` ends a shot at its first
/// failed check.
double timePerKeptShot(std::span<const double> passProbabilities, bool aborts);

} // namespace qopt

#pragma once

#include "core/Hamiltonian.h"

namespace qopt::heuristics {

/// Proves lower bounds on a quadratic cost. Let W hold the couplings, and the fields as couplings
/// to one more spin. If W + diag(d) is positive definite, no energy is below the constant less half
/// the sum of d. A Cholesky factorisation that runs to its end shows that it is.
class DualCertificate {
public:
  explicit DualCertificate(const Hamiltonian &cost);

  /// Whether the factor is small enough to be computed.
  bool isAffordable() const;
  double bytes() const;

  /// Starts a factorisation, with an entry for each spin and then one for the extra spin.
  void begin(std::span<const double> diagonal);
  enum class State : uint8_t { Working, Proved, Refuted };
  /// Factorises a few more rows, and adds what that took to `work`.
  State advance(uint64_t &work);
  /// The best so far. At first it is the constant less all magnitudes.
  double bound() const { return provedBound; }

private:
  /// The factor is stored from each row's first entry to its diagonal, where all fill-in lies.
  struct Row {
    uint32_t spin = 0;
    uint32_t first = 0;
    size_t offset = 0;
    double diagonal = 0;
    std::vector<std::pair<uint32_t, double>> entries; ///< By column, left of the diagonal.
  };

  void acceptDiagonal();

  const double constant;
  double provedBound;
  std::vector<Row> rows;
  size_t factorSize = 0;
  std::vector<double> factor;
  uint32_t rowsDone = 0;
};

} // namespace qopt::heuristics

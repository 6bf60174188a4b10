#pragma once

#include "simulators/Simulator.h"

namespace qopt {

/// A state that is measured string by string. Unless a subclass can do more, that is all it offers.
class TermwiseState : public SimulatedState {
public:
  double expect(const HamiltonianPtr &observable) override;
  std::vector<double> spins() override { return means(spinStrings(qubits)); }

  std::vector<double> means(const PauliList &strings) override = 0;

  std::vector<Level> distribution(const HamiltonianPtr & /*cost*/) override { refuse(); }
  std::vector<double> probabilities() override { refuse(); }
  Samples sample(size_t /*shots*/, RandomStream & /*random*/) override { refuse(); }
  std::vector<double> entropies() override { refuse(); }

protected:
  TermwiseState(std::string_view simulator, uint32_t qubits)
      : simulator(simulator), qubits(qubits) {}

  /// What it does give, for the error that refuses something else.
  virtual std::string_view offers() const { return "'expect', 'spins' and 'means'"; }

  const std::string_view simulator;
  const uint32_t qubits;

private:
  [[noreturn]] void refuse() const;
};

} // namespace qopt

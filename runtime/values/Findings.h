#pragma once

#include "runtime/Result.h"
#include "runtime/values/Values.h"

// What a classical search can yield beside plain samples. A program sees them as samples, and a
// `solve` that is given one as it is learns more from it.

namespace qopt {

/// Samples with a proof that no state of a Hamiltonian lies below some energy. For a model's
/// Hamiltonian it is enough that no feasible solution does.
class BoundedSamples final : public SamplesValue {
public:
  BoundedSamples(Samples samples, HamiltonianPtr cost, double lowestEnergy, std::string prover)
      : SamplesValue(std::move(samples)), cost(std::move(cost)), lowestEnergy(lowestEnergy),
        prover(std::move(prover)) {}

  const HamiltonianPtr cost;
  const double lowestEnergy; ///< Minus infinity if the search was stopped before it had a bound.
  const std::string prover;
};

/// A feasible point of a model that need not have an encoding. It holds no bits, so it must be
/// yielded at once.
class ModelPoint final : public SamplesValue {
public:
  ModelPoint(const ModelValue &model, std::vector<double> values, Assurance assurance)
      : model(model), values(std::move(values)), assurance(std::move(assurance)) {
    model.retain();
  }

  /// One sample in the model's encoding. Throws if there is none.
  Samples encoded() const;

  const ModelValue &model;
  const std::vector<double> values;
  const Assurance assurance;

private:
  void releaseChildren() override { model.release(); }
};

} // namespace qopt

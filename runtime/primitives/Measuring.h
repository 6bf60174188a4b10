#pragma once

#include "core/Numbers.h"
#include "runtime/Run.h"
#include "runtime/values/State.h"

#include <algorithm>

namespace qopt {

inline void noteWidth(const StateValue &state) {
  uint32_t &widest = Run::current().result.statistics.circuitQubits;
  widest = std::max(widest, state.qubits());
}

/// Measures the state, and warns if an approximation has spoilt the result. `sizeOf` gives the size
/// of a result, to hold its error against.
template <typename Take, typename SizeOf>
auto taken(const StateValue &state, const Measurement &measurement, Take take, SizeOf sizeOf) {
  constexpr double mostTrustedError = 0.1;
  Run &run = Run::current();
  const auto discarded = [&] { return run.usage->mps.value_or(MpsQuality()).discardedWeight; };
  const double before = discarded();
  noteWidth(state);
  std::invoke_result_t<Take, SimulatedState &> result{};
  const std::optional<double> error =
      run.usage->errorOf([&] { result = take(*state.simulated(measurement).state); });
  run.usage->noteError(error);
  if (discarded() > std::max(before, MpsQuality::mostTrusted))
    run.warn(run.site,
             "the MPS has discarded " + formatReal(100 * discarded(), 3) +
                 "% of this state's weight, which is too much to trust it",
             "its bonds reach " + std::to_string(run.usage->mps.value().bondDimension) +
                 "; raise --max-bond, or lower --truncation");
  else if (error && *error > mostTrustedError * sizeOf(result) && run.openSearches == 0 &&
           discarded() <= MpsQuality::mostTrusted && (!run.settings.noise || run.usage->threshold))
    run.warn(run.site,
             "this approximation has an error estimate of " + formatReal(*error, 2) +
                 ", which is too much to trust it",
             state.written().isDynamic() ? "it averages over trajectories; raise --trajectories"
             : run.settings.noise && !state.written().isIdeal
                 ? "Pauli propagation has not settled; give --trajectories, or use fewer layers"
                 : "short cycles or truncation spoil it; raise --region-qubits or --max-bond, or "
                   "use fewer layers");
  return result;
}

/// For results whose entries are at most 1.
template <typename Take>
auto taken(const StateValue &state, const Measurement &measurement, Take take) {
  return taken(state, measurement, take, [](const auto &) { return 1.0; });
}

} // namespace qopt

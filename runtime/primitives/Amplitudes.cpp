#include "runtime/primitives/Amplitudes.h"

#include "runtime/primitives/Binding.h"
#include "runtime/values/State.h"

#include <algorithm>
#include <numeric>

// What only a simulator can tell: a state's amplitudes, with their global phase.

namespace qopt {
namespace {

using Complex = std::complex<double>;

class Wavefunction {
public:
  explicit Wavefunction(const StateValue &state) : isTuned(state.isTuned()) {
    Run &run = Run::current();
    state.requireStart();
    const Recording &whole = *state.whole();
    if (whole.isDynamic())
      throw Error("a state after a measurement or a channel is mixed, so it has no amplitudes");
    if (run.settings.noise && !whole.isIdeal)
      throw Error("a noisy state has no amplitudes", "ideal(state) gives it without noise");
    if (run.compiler.needsValues())
      throw Error(
          "an approximating pass does not keep a state's global phase, so it has no amplitudes");
    simulation = state.written().base ? simulateStepwise(whole) : state.stepwise();
    phase = globalPhaseOf(whole);
    values = simulation.state->amplitudes();
    const Complex factor = std::polar(1.0, run.tape.valueOf(phase));
    for (Complex &value : values)
      value *= factor;
  }

  /// Hands the tape the derivatives of the real part of <weights|amplitudes>.
  void addDerivatives(std::vector<Complex> weights) const {
    if (!isTuned)
      return;
    Tape &tape = Run::current().tape;
    const Complex undone = std::polar(1.0, -tape.valueOf(phase));
    for (size_t basis = 0; basis < weights.size(); ++basis) {
      tape.addTo(phase, -(std::conj(weights[basis]) * values[basis]).imag());
      weights[basis] *= undone;
    }
    for (size_t angle = 0; const double slope : simulation.state->gradientOfOverlap(weights))
      tape.addTo(simulation.angles[angle++], slope);
  }

  const bool isTuned;
  std::vector<Complex> values;

private:
  Simulation<StepwiseState> simulation;
  Real phase;
};

std::vector<Real> recorded(std::span<const double> values, bool isTuned, Tape::Backward backward) {
  if (isTuned)
    return Run::current().tape.record(values, std::move(backward));
  std::vector<Real> reals(values.size());
  std::ranges::transform(values, reals.begin(), Real::of);
  return reals;
}

Ref<Sequence> amplitudes(const StateValue &state) {
  const auto wave = std::make_shared<const Wavefunction>(state);
  const size_t count = wave->values.size();
  std::vector<double> parts(2 * count);
  for (size_t basis = 0; basis < count; ++basis) {
    parts[basis] = wave->values[basis].real();
    parts[count + basis] = wave->values[basis].imag();
  }
  const std::vector<Real> reals =
      recorded(parts, wave->isTuned, [wave, count](std::span<const double> slopes) {
        std::vector<Complex> weights(count);
        for (size_t basis = 0; basis < count; ++basis)
          weights[basis] = {slopes[basis], slopes[count + basis]};
        wave->addDerivatives(std::move(weights));
      });
  return packed("(oo real,imag", {realArray(std::span(reals).first(count)).leak(),
                                  realArray(std::span(reals).subspan(count)).leak()});
}

Ref<Sequence> overlap(const StateValue &first, const StateValue &second) {
  if (first.qubits() != second.qubits())
    throw Error("these states have " + std::to_string(first.qubits()) + " and " +
                countOf(second.qubits(), "qubit"));
  const auto bra = std::make_shared<const Wavefunction>(first);
  const auto ket = std::make_shared<const Wavefunction>(second);
  const Complex product =
      std::inner_product(bra->values.begin(), bra->values.end(), ket->values.begin(), Complex(),
                         std::plus(), [](Complex a, Complex b) { return std::conj(a) * b; });
  const auto times = [](std::vector<Complex> values, Complex factor) {
    for (Complex &value : values)
      value *= factor;
    return values;
  };
  const std::vector<Real> parts =
      recorded(std::array{product.real(), product.imag()}, bra->isTuned || ket->isTuned,
               [bra, ket, times](std::span<const double> slopes) {
                 ket->addDerivatives(times(bra->values, {slopes[0], slopes[1]}));
                 bra->addDerivatives(times(ket->values, {slopes[0], -slopes[1]}));
               });
  return packed("(rr real,imag", {parts[0].bits, parts[1].bits});
}

} // namespace

std::vector<Complex> amplitudesOf(const StateValue &state) { return Wavefunction(state).values; }

std::vector<Primitive> amplitudePrimitives() {
  return {bind<amplitudes>("amplitudes"), bind<overlap>("overlap")};
}

} // namespace qopt

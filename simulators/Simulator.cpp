#include "simulators/Simulator.h"

#include "core/Polling.h"
#include "simulators/linear/Matrix.h"

#include <algorithm>
#include <cmath>

namespace qopt {

std::vector<double> SimulatedState::means(const PauliList &strings) {
  std::vector<double> singles;
  std::vector<double> values;
  for (const PauliString &string : strings.strings()) {
    const bool isSpin = string.size() == 1 && letterOf(string[0]) == Pauli::Z;
    if (isSpin && singles.empty())
      singles = spins();
    values.push_back(isSpin ? singles[qubitOf(string[0])]
                            : expect(std::make_shared<Hamiltonian>(TermSum({string, 1}), 0)));
  }
  return values;
}

void mergeLevels(std::vector<Level> &levels, const Hamiltonian &cost) {
  double tolerance = 1e-15 * std::abs(cost.constant);
  for (const double coefficient : cost.coefficients)
    tolerance += 4e-15 * std::abs(coefficient);
  uint16_t comparisons = 0;
  std::ranges::sort(levels, [&](const Level &left, const Level &right) {
    if (++comparisons == 0)
      Polling::poll();
    return left.energy < right.energy;
  });
  size_t kept = 0;
  for (const Level level : levels) {
    if (kept > 0 && level.energy - levels[kept - 1].energy <= tolerance)
      levels[kept - 1].probability += level.probability;
    else
      levels[kept++] = level;
  }
  levels.resize(kept);
}

std::vector<Level> levelsOf(std::span<const double> probabilities, const Hamiltonian &cost) {
  std::vector<Level> levels(probabilities.size());
  for (uint64_t index = 0; index < levels.size(); ++index) {
    Polling::poll();
    levels[index] = {cost.energy({&index, 1}), probabilities[index]};
  }
  mergeLevels(levels, cost);
  return levels;
}

std::vector<double> entropiesOf(std::vector<std::complex<double>> amplitudes,
                                const std::function<void()> &poll) {
  linear::Matrix<linear::Complex> state;
  state.values = std::move(amplitudes);
  std::vector<double> bits;
  for (size_t rows = 2; rows < state.values.size(); rows *= 2) {
    poll();
    state.reshape(rows);
    bits.push_back(linear::entropyOf(
        (rows <= state.columns ? state.timesAdjoint(state) : state.adjoint() * state)
            .eigenvalues()));
  }
  return bits;
}

PauliList spinStrings(uint32_t qubits) {
  std::vector<PauliString> strings(qubits);
  for (uint32_t qubit = 0; qubit < qubits; ++qubit)
    strings[qubit] = {pauliFactor(Pauli::Z, qubit)};
  return PauliList(std::move(strings));
}

} // namespace qopt

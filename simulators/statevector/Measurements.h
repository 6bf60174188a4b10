#pragma once

#include "simulators/statevector/Amplitudes.h"
#include "simulators/statevector/Engine.h"

// The work on a whole state that is done once per circuit run, and so needs no generated code.

namespace qopt::statevector {

/// exp(-i angle string), for a string that pairs amplitudes of different ranks.
void rotateAcrossRanks(Amplitudes &state, PauliMasks string, double angle, unsigned threads);
/// The derivative by that angle, as `MemoryPassRunner` measures it for the other strings.
double slopeAcrossRanks(const Amplitudes &state, const Amplitudes &adjoint, PauliMasks string,
                        unsigned threads);

/// The mean of those terms that have an X or a Y.
double expectOffDiagonal(Amplitudes &state, const Hamiltonian &observable, Engine &engine);

std::vector<double> spinsOf(const Amplitudes &state, unsigned threads);

std::vector<Level> distributionOf(const Amplitudes &state, const Hamiltonian &cost,
                                  const Memory &memory, unsigned threads);

std::vector<double> probabilitiesOf(const Amplitudes &state);

/// One transform of the probabilities gives the mean of every product of Z, by its mask.
std::vector<double> productMeansOf(const Amplitudes &state);
/// For fewer products, taking each mean directly is preferred to that transform and its memory.
inline constexpr size_t fewestTransformedProducts = 8;

/// Of all basis states, in their order.
std::vector<std::complex<double>> amplitudesOf(const Amplitudes &state);

/// result = observable state, projected on the state's symmetries.
void applyObservable(const Observable &observable, const Amplitudes &state, Amplitudes &result,
                     unsigned threads);

} // namespace qopt::statevector

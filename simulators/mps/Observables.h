#pragma once

#include "simulators/mps/Chain.h"

namespace qopt::mps {

/// The string with each qubit replaced by its site.
PauliString onSites(PauliString string, std::span<const uint32_t> sites);

/// Whether its matrix is real, so that it keeps real tensors real.
bool isReal(const Observable &observable);

/// The observable less its expectation value, applied to the state: tensors of norm 1, and the
/// norm. For an eigenstate the norm is 0, and there are no tensors.
template <typename Number>
std::pair<Tensors<Number>, double>
applyCentred(const Observable &observable, double expectation, const Tensors<Number> &state,
             std::span<const uint32_t> sites, Truncation &truncation);

/// <bra| string |ket> for each string of sites. The work is added to the truncation's.
template <typename Number>
std::vector<Complex> matrixElements(const Tensors<Number> &bra,
                                    std::span<const PauliString> strings,
                                    const Tensors<Number> &ket, Truncation &truncation);

} // namespace qopt::mps

#pragma once

#include <complex>
#include <vector>

namespace qopt {

class StateValue;

/// With their global phase. Throws for a state that has none, such as a noisy one.
std::vector<std::complex<double>> amplitudesOf(const StateValue &state);

} // namespace qopt

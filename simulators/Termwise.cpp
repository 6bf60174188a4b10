#include "simulators/Termwise.h"

#include <numeric>

namespace qopt {

double TermwiseState::expect(const HamiltonianPtr &observable) {
  const std::vector<double> values = means(*observable->strings);
  return std::inner_product(values.begin(), values.end(), observable->coefficients.begin(),
                            observable->constant);
}

void TermwiseState::refuse() const {
  throw NotApplicable("the simulator " + quote(simulator) + " gives only " + std::string(offers()),
                      "use --simulator auto, which chooses for each measurement");
}

} // namespace qopt

#include "synthesis/Workload.h"

#include "core/Polling.h"

#include <algorithm>

namespace qopt::synthesis {

Workload::Workload(const RotationList &list) : qubits(list.qubits), steps(stagesOf(list)) {
  for (const Step &step : steps) {
    Polling::poll();
    if (const auto *gate = std::get_if<Gate>(&step)) {
      if (gate->kind == GateKind::Cx)
        interactions.push_back({std::min(gate->a, gate->b), std::max(gate->a, gate->b)});
    } else if (const auto *bundle = std::get_if<Bundle>(&step)) {
      interactions.push_back(bundle->qubits);
    } else {
      const std::vector<Support> terms = std::get<Stage>(step).terms();
      interactions.insert(interactions.end(), terms.begin(), terms.end());
      if (++uses[terms] == 1)
        distinctTerms += terms.size();
    }
  }
}

double Workload::shareOf(const std::vector<Support> &terms) const {
  // A circuit of fewer terms is soon searched out, so it leaves a part of the budget unused.
  constexpr size_t fewestForAll = 100;
  return static_cast<double>(terms.size()) /
         static_cast<double>(std::max({distinctTerms, terms.size(), fewestForAll}));
}

bool Workload::leads(const std::vector<Support> &terms) const {
  const auto found = uses.find(terms);
  return found != uses.end() && 2 * terms.size() * found->second >= interactions.size();
}

} // namespace qopt::synthesis

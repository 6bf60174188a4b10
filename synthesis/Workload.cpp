#include "synthesis/Workload.h"

#include "core/Polling.h"

#include <set>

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
  return static_cast<double>(terms.size()) /
         static_cast<double>(std::max(distinctTerms, terms.size()));
}

bool Workload::leads(const std::vector<Support> &terms) const {
  const auto found = uses.find(terms);
  return found != uses.end() && 2 * terms.size() * found->second >= interactions.size();
}

double Workload::leadingShare() const {
  std::set<uint32_t> inPlus;
  bool isAllPlus = true;
  for (const Step &step : steps) {
    const auto *gate = std::get_if<Gate>(&step);
    if (gate && !gate->isPair()) {
      isAllPlus &= gate->kind == GateKind::H && inPlus.insert(gate->a).second;
      continue;
    }
    const auto *stage = std::get_if<Stage>(&step);
    if (!stage)
      break;
    const std::vector<Support> terms = stage->terms();
    if (terms.empty()) {
      isAllPlus = false;
      continue;
    }
    if (!leads(terms))
      break;
    for (const Support &term : terms)
      for (const uint32_t qubit : term)
        isAllPlus &= stage->bases.at(qubit) == Pauli::Z;
    // A first layer on |+...+> leaves a third of the work for a network of its own.
    const bool isSearchedTwice = isAllPlus && inPlus.size() == qubits && uses.at(terms) > 1;
    return isSearchedTwice ? shareOf(terms) * 2 / 3 : shareOf(terms);
  }
  return 1;
}

} // namespace qopt::synthesis

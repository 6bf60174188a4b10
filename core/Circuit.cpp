#include "core/Circuit.h"

#include <boost/container_hash/hash.hpp>

namespace qopt {

std::shared_ptr<const std::vector<double>>
EvolveStep::keptCoefficients(const CircuitArguments &arguments) const {
  const auto &all = coefficients.in(arguments);
  if (!prune)
    return all;
  auto kept = std::make_shared<std::vector<double>>(*all);
  const Pruning pruning = pruneTerms(*all, time.in(arguments), kind, steps, prune->in(arguments));
  for (const size_t term : pruning.dropped)
    (*kept)[term] = 0;
  return kept;
}

bool EvolveStep::operator==(const EvolveStep &other) const {
  return coefficients == other.coefficients && time == other.time && steps == other.steps &&
         prune == other.prune && checks == other.checks && guards == other.guards &&
         *strings == *other.strings;
}

bool CounterdiabaticStep::operator==(const CounterdiabaticStep &other) const {
  return fromWeights == other.fromWeights && toWeights == other.toWeights && order == other.order &&
         steps == other.steps && time == other.time && prune == other.prune &&
         *from == *other.from && *to == *other.to;
}

CircuitArguments CompiledCircuit::completed(CircuitArguments arguments) const {
  for (const auto &derive : derivedArrays)
    arguments.arrays.push_back(std::make_shared<std::vector<double>>(derive(arguments)));
  return arguments;
}

size_t Circuit::hash() const {
  size_t hash = qubits;
  for (const CircuitStep &step : steps) {
    if (const auto *evolve = std::get_if<EvolveStep>(&step)) {
      boost::hash_combine(hash, evolve->strings->hash());
    } else if (const auto *gate = std::get_if<GateStep>(&step)) {
      boost::hash_combine(hash, gate->gate);
      boost::hash_combine(hash, gate->qubits);
    } else {
      boost::hash_combine(hash, std::get<CounterdiabaticStep>(step).to->hash());
    }
  }
  return hash;
}

} // namespace qopt

#include "simulators/graph/CycleCorrection.h"

#include "core/Parallel.h"

#include <algorithm>
#include <cmath>

namespace qopt::graph {
namespace {

/// A region must hold this share of the nearby cycles' weight, or its correction is mostly noise.
constexpr double leastCoverage = 0.1;
/// The error estimate compares each region with one that has this many qubits fewer.
constexpr uint32_t sizeStep = 4;
/// Regions that only estimate the error are placed around so many qubits.
constexpr size_t mostProbes = 12;

size_t neighbourCountOf(const FactorGraph &graph, uint32_t qubit) {
  std::set<uint32_t> members{qubit};
  for (const uint32_t link : graph.linksOn[qubit])
    for (const uint32_t member : graph.factors[graph.links[link].factor])
      members.insert(member);
  return members.size() - 1;
}

} // namespace

double ResidualErrors::ofSum(std::span<const double> weights) const {
  // The signed sum shows a bias. The sum of squares keeps a chance cancellation from hiding it.
  // Their weights make the estimate about three times the typical error on small graphs.
  constexpr double biasWeight = 0.25;
  constexpr double scatterWeight = 0.45;
  double variance = 0;
  for (const std::vector<Entry> &entries : byCause) {
    double bias = 0;
    double scatter = 0;
    double samplingNoise = 0;
    for (const auto &[string, value, multiplicity, cycleRatio] : entries) {
      const double error = weights[string] * value;
      bias += multiplicity * cycleRatio * error;
      scatter += multiplicity * cycleRatio * error * error;
      samplingNoise += multiplicity * (multiplicity - 1) * std::pow(cycleRatio * error, 2);
    }
    // From a sample of the strings, only a bias beyond three standard errors counts.
    variance += biasWeight * std::max(0.0, bias * bias - 9 * std::max(samplingNoise, 0.0)) +
                scatterWeight * scatter;
  }
  return std::sqrt(variance);
}

double ResidualErrors::largest() const {
  double variance = 0;
  for (const std::vector<Entry> &entries : byCause) {
    double size = 0;
    for (const Entry &entry : entries)
      size = std::max(size, std::abs(entry.value) * std::sqrt(entry.cycleRatio));
    variance += size * size;
  }
  return std::sqrt(variance);
}

CycleCorrection::CycleCorrection(const BetheModel &model, std::vector<double> givenStrengths,
                                 PauliList givenStrings, Simulator &exact,
                                 const SimulatorSettings &settings)
    : strengths(std::move(givenStrengths)), strings(std::move(givenStrings)), model(model),
      exact(exact), settings(settings), instructionsFrom(model.graph.qubitCount()),
      stringsOn(model.graph.qubitCount()), shares(strings.size()) {
  for (const Instruction &instruction : model.list.instructions)
    instructionsFrom[qubitOf(instruction.string[0])].push_back(&instruction);
  for (uint32_t position = 0; position < strings.size(); ++position)
    for (const uint32_t factor : strings[position])
      stringsOn[qubitOf(factor)].push_back(position);
  const RegionFinder finder(model.graph, strengths, model.reach);
  chooseProbes(finder, chooseCorrected(finder));
}

CycleCorrection::Part CycleCorrection::partOn(const std::vector<uint32_t> &qubits,
                                              uint32_t centre) const {
  settings.poll();
  const auto isInside = [&](const PauliString &string) {
    return std::ranges::all_of(string, [&](uint32_t factor) {
      return std::ranges::binary_search(qubits, qubitOf(factor));
    });
  };
  std::vector<const Instruction *> inside;
  for (const uint32_t qubit : qubits)
    for (const Instruction *instruction : instructionsFrom[qubit])
      if (isInside(instruction->string))
        inside.push_back(instruction);
  std::ranges::sort(inside);
  auto [circuit, sourcing] = subcircuit(model.list.circuit, inside, qubits);
  Part part{std::move(sourcing), exact.plan(circuit), model.modelOf(circuit)};
  std::vector<PauliString> own;
  for (const uint32_t position : stringsOn[centre]) {
    if (!isInside(strings[position]))
      continue;
    part.positions.push_back(position);
    for (uint32_t &factor : own.emplace_back(strings[position]))
      factor = pauliFactor(letterOf(factor),
                           std::ranges::lower_bound(qubits, qubitOf(factor)) - qubits.begin());
  }
  part.own = std::make_shared<PauliList>(std::move(own));
  return part;
}

/// Returns the centres that are near cycles and get no correction.
std::vector<uint32_t> CycleCorrection::chooseCorrected(const RegionFinder &finder) {
  const uint32_t size = settings.regionQubits;
  const std::array sizes{size, std::max(size, sizeStep + 1) - sizeStep};
  // A longer cycle leaves no room for its neighbours, without which its effect is overstated.
  const uint32_t longestTour = size / 2 + 2;
  std::vector<uint32_t> others;
  std::vector<std::optional<Surroundings>> found(stringsOn.size());
  parallelFor(found.size(), settings.threads, [&](uint64_t centre) {
    // Without most of the centre's neighbours, a region overstates the cycles among the others.
    const bool isHub = neighbourCountOf(model.graph, centre) >= size;
    if (!stringsOn[centre].empty() && !isHub)
      found[centre] = finder.around(centre, sizes);
  });
  for (uint32_t centre = 0; centre < found.size(); ++centre) {
    const std::optional<Surroundings> &near = found[centre];
    if (stringsOn[centre].empty() || (near && near->regions.empty()))
      continue;
    if (!near || near->regions[0].shortestTour > longestTour ||
        near->regions[0].heldWeight < leastCoverage * near->cycleWeight) {
      others.push_back(centre);
      continue;
    }
    Part &part = correcting.emplace_back(partOn(near->regions[0].qubits, centre));
    part.coverage = near->regions[0].heldWeight / near->cycleWeight;
    for (const uint32_t position : part.positions)
      ++shares[position];
    // A region that is a whole component is exact, and needs no check.
    const std::vector<uint32_t> &qubits = near->regions[0].qubits;
    const bool isWhole = std::ranges::all_of(qubits, [&](uint32_t qubit) {
      return std::ranges::all_of(model.graph.linksOn[qubit], [&](uint32_t link) {
        return std::ranges::includes(qubits, model.graph.factors[model.graph.links[link].factor]);
      });
    });
    smaller.push_back(partOn(near->regions[isWhole ? 0 : 1].qubits, centre));
  }
  // A string that fits in no region, such as one on distant qubits, has no correction either.
  for (uint32_t centre = 0; centre < found.size(); ++centre)
    if (found[centre] && !std::ranges::binary_search(others, centre))
      for (const uint32_t position : stringsOn[centre])
        if (shares[position] == 0 && qubitOf(strings[position][0]) == centre &&
            !model.graph.find(supportOf(strings[position])))
          unreached.emplace_back(position, found[centre]->cycleWeight);
  return others;
}

void CycleCorrection::chooseProbes(const RegionFinder &finder, std::vector<uint32_t> centres) {
  const std::array sizes{std::max(settings.regionQubits, SimulatorSettings().regionQubits)};
  const size_t count = std::min(centres.size(), mostProbes);
  // Regions prefer strong terms, so each string counts by its strength.
  const double strongest = std::ranges::max(strengths);
  const auto importanceOf = [&](std::span<const uint32_t> positions) {
    double total = 0;
    for (const uint32_t position : positions) {
      const auto factor = model.graph.find(supportOf(strings[position]));
      total += factor && strongest > 0 ? std::pow(strengths[*factor] / strongest, 2) : 1;
    }
    return total;
  };
  double sampled = 0;
  for (size_t probe = 0; probe < count; ++probe) {
    const uint32_t centre = centres[(2 * probe + 1) * centres.size() / (2 * count)];
    const Surroundings near = finder.around(centre, sizes);
    if (near.regions.empty() || near.regions[0].heldWeight == 0) {
      sampled += importanceOf(stringsOn[centre]);
      for (const uint32_t position : stringsOn[centre])
        unreached.emplace_back(position, near.cycleWeight);
      continue;
    }
    Part &part = probes.emplace_back(partOn(near.regions[0].qubits, centre));
    part.coverage = near.regions[0].heldWeight / near.cycleWeight;
    sampled += importanceOf(part.positions);
  }
  std::vector<uint32_t> uncorrected;
  for (uint32_t position = 0; position < shares.size(); ++position)
    if (shares[position] == 0)
      uncorrected.push_back(position);
  probeMultiplicity = sampled > 0 ? importanceOf(uncorrected) / sampled : 1;
}

std::vector<std::vector<double>>
CycleCorrection::differencesOf(std::span<const Part> parts,
                               const CircuitArguments &arguments) const {
  std::vector<std::vector<double>> differences(parts.size());
  parallelFor(parts.size(), settings.threads, [&](uint64_t index) {
    const Part &part = parts[index];
    differences[index] =
        part.bethe->bind({part.bethe->list, part.sourcing.argumentsFrom(arguments)}, 1)
            ->means(*part.own);
  });
  for (size_t index = 0; const Part &part : parts) {
    settings.poll();
    std::vector<double> &own = differences[index++];
    std::ranges::transform(
        part.exact->bind(part.sourcing.argumentsFrom(arguments))->means(*part.own), own,
        own.begin(), std::minus());
  }
  return differences;
}

ResidualErrors CycleCorrection::correct(const CircuitArguments &arguments,
                                        std::span<double> means) const {
  std::vector<double> changes(means.size());
  std::vector<double> missed(means.size());
  const auto large = differencesOf(correcting, arguments);
  const auto small = differencesOf(smaller, arguments);
  for (size_t index = 0; index < correcting.size(); ++index) {
    const Part &part = correcting[index];
    for (size_t own = 0; const uint32_t position : part.positions) {
      const double share = large[index][own++] / shares[position];
      means[position] += share;
      changes[position] += share;
      missed[position] += share * (1 / std::sqrt(part.coverage) - 1);
    }
    for (size_t own = 0; const uint32_t position : smaller[index].positions)
      if (std::ranges::binary_search(part.positions, position))
        changes[position] -= small[index][own++] / shares[position];
      else
        ++own;
  }

  ResidualErrors errors;
  for (uint32_t position = 0; position < means.size(); ++position) {
    if (shares[position] > 0) {
      errors.add(ResidualErrors::RegionSize, {position, changes[position]});
      errors.add(ResidualErrors::MissedCycles, {position, missed[position]});
    }
  }
  for (size_t index = 0;
       const std::vector<double> &differences : differencesOf(probes, arguments)) {
    const Part &part = probes[index++];
    for (size_t own = 0; const uint32_t position : part.positions)
      errors.add(ResidualErrors::Uncorrected,
                 {position, differences[own++], probeMultiplicity, 1 / std::sqrt(part.coverage)});
  }
  // The effect of a cycle on one term, over its weight, at good QAOA angles.
  constexpr double effectPerWeight = 0.1;
  for (const auto &[position, weight] : unreached)
    errors.add(ResidualErrors::Uncorrected, {position, effectPerWeight * weight});
  return errors;
}

void CycleCorrection::correctGradient(const CircuitArguments &arguments,
                                      std::span<const double> weights,
                                      std::span<double> gradient) const {
  std::vector<std::shared_ptr<Hamiltonian>> observables;
  for (const Part &part : correcting) {
    Hamiltonian &observable = *observables.emplace_back(std::make_shared<Hamiltonian>());
    observable.size = part.bethe->graph.qubitCount();
    observable.strings = part.own;
    for (const uint32_t position : part.positions)
      observable.coefficients.push_back(weights[position] / shares[position]);
  }
  std::vector<std::vector<double>> betheGradients(correcting.size());
  parallelFor(correcting.size(), settings.threads, [&](uint64_t index) {
    const Part &part = correcting[index];
    betheGradients[index] =
        part.bethe->bind({part.bethe->list, part.sourcing.argumentsFrom(arguments)}, 1)
            ->gradient(*part.own, observables[index]->coefficients);
  });
  for (size_t index = 0; const Part &part : correcting) {
    settings.poll();
    const auto state = part.exact->bind(part.sourcing.argumentsFrom(arguments));
    part.sourcing.addGradient(state->gradient(observables[index]).value(), 1, gradient);
    part.sourcing.addGradient(betheGradients[index++], -1, gradient);
  }
}

} // namespace qopt::graph

#include "synthesis/SwapLayers.h"

#include <algorithm>
#include <cmath>

namespace qopt::synthesis {

LineLayout lineLayoutNamed(std::string_view name) {
  if (name != "anneal" && name != "sat" && name != "file")
    throw Error("there is no layout " + quote(name), R"(use "anneal", "sat" or "file")");
  return name == "anneal" ? LineLayout::Anneal : name == "sat" ? LineLayout::Sat : LineLayout::File;
}

std::vector<Coupling> couplingsOf(const PauliList &strings, std::span<const double> coefficients) {
  std::vector<Coupling> couplings;
  for (size_t term = 0; term < strings.size(); ++term) {
    const PauliString &string = strings[term];
    if (string.size() > 2 || std::any_of(string.begin(), string.end(), [](uint32_t factor) {
          return letterOf(factor) != Pauli::Z;
        }))
      throw Error("'swap_layers' is for terms of Z on one or two qubits, but this has " +
                  toString(string));
    if (string.size() == 2)
      couplings.push_back({qubitOf(string[0]), qubitOf(string[1]), std::abs(coefficients[term])});
  }
  return couplings;
}

std::vector<uint16_t> meetingLayers(uint32_t size) {
  if (size > Device::mostQubits)
    throw Error("'swap_layers' is for at most " + countOf(Device::mostQubits, "qubit"));
  std::vector<uint16_t> layers(size_t{size} * size, UINT16_MAX);
  std::vector<uint32_t> line = identity(size);
  for (uint32_t layer = 0; layer + 1 < size; ++layer) {
    for (uint32_t bond = 0; bond + 1 < size; ++bond) {
      uint16_t &first = layers[line[bond] * size + line[bond + 1]];
      layers[line[bond + 1] * size + line[bond]] = first = std::min<uint16_t>(first, layer);
    }
    for (uint32_t bond = layer % 2; bond + 1 < size; bond += 2)
      std::swap(line[bond], line[bond + 1]);
  }
  return layers;
}

Placement layOutLine(uint32_t qubits, std::span<const Coupling> couplings, uint32_t layers,
                     LineLayout layout) {
  Placement best = identity(qubits);
  if (layout == LineLayout::File || couplings.empty() || layers + 2 >= qubits)
    return best;
  const double heaviest = std::ranges::max(couplings, {}, &Coupling::weight).weight;
  Affinities affinities(qubits);
  for (const auto [a, b, weight] : couplings)
    affinities.add(a, b, heaviest > 0 ? static_cast<float>(weight / heaviest) : 0);
  if (layout == LineLayout::Anneal) {
    std::vector<float> isLost;
    for (const uint16_t meeting : meetingLayers(qubits))
      isLost.push_back(meeting > layers ? 1 : 0);
    RandomStream random(0, 0);
    return anneal(best, affinities, isLost, {150'000'000, 1.5, 0.1}, random);
  }

  // A qubit meets at most k + 2 others in k layers, and all pairs meet in n - 2.
  uint32_t least = layers;
  for (const auto &partners : affinities.partners)
    least = std::max<uint32_t>(least + 2, partners.size()) - 2;
  for (uint32_t enough = qubits - 2; least < enough;) {
    const uint32_t middle = (least + enough) / 2;
    if (auto found = solveLayout(qubits, couplings, middle)) {
      best = std::move(*found);
      enough = middle;
    } else {
      least = middle + 1;
    }
  }
  return best;
}

std::vector<size_t> termsOutOfReach(const PauliList &strings, const Placement &line,
                                    uint32_t layers) {
  const std::vector<uint16_t> meetings = meetingLayers(line.size());
  std::vector<size_t> dropped;
  for (size_t term = 0; term < strings.size(); ++term)
    if (const PauliString &string = strings[term];
        string.size() == 2 &&
        meetings[line[qubitOf(string[0])] * line.size() + line[qubitOf(string[1])]] > layers)
      dropped.push_back(term);
  return dropped;
}

} // namespace qopt::synthesis

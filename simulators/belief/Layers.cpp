#include "simulators/belief/Layers.h"

#include "core/Polling.h"
#include "simulators/belief/PathTape.h"

#include <algorithm>

namespace qopt::belief {

LayeredModel::LayeredModel(Circuit circuit)
    : BetheModel(std::move(circuit)), runs(graph.qubitCount()) {
  // One message of this many layers takes 4 GiB.
  constexpr uint32_t mostLayers = 14;
  // A diagonal rotation joins the earliest layer that no other gate on its qubits comes after.
  struct Wire {
    uint32_t openLayer = 0;
    uint32_t usedLayers = 0;
  };
  std::vector<Wire> wires(graph.qubitCount());
  for (uint32_t index = 0; index < list.rotations.size(); ++index) {
    Polling::pollAt(index);
    const graph::PauliRotation &rotation = list.rotations[index];
    const bool isDiagonal =
        !rotation.isSummed && std::ranges::all_of(rotation.string, [](uint32_t own) {
          return letterOf(own) == Pauli::Z;
        });
    const Factors qubits = supportOf(rotation.string);
    if (qubits.size() == 1) {
      Wire &wire = wires[qubits[0]];
      if (!isDiagonal)
        wire.openLayer = std::max(wire.openLayer, wire.usedLayers);
      runs[qubits[0]].resize(wire.openLayer + 1);
      runs[qubits[0]].back().push_back(index);
      continue;
    }
    if (!isDiagonal)
      throw NotApplicable("message passing takes rotations on several qubits only if they are "
                          "diagonal, and " +
                              toString(rotation.string) + " is not",
                          "use --simulator network");
    uint32_t layer = 0;
    for (const uint32_t qubit : qubits)
      layer = std::max(layer, wires[qubit].openLayer);
    if (layer == mostLayers)
      throw NotApplicable("message passing takes at most " + countOf(mostLayers, "cost layer"),
                          "use --simulator network");
    for (const uint32_t qubit : qubits)
      wires[qubit].usedLayers = std::max(wires[qubit].usedLayers, layer + 1);
    reach = std::max(reach, layer + 1);
    diagonals.push_back({index, graph.factorOn(qubits), layer});
    rotationFactors.emplace_back(index, diagonals.back().factor);
  }
  for (std::vector<graph::OneQubitRun> &own : runs)
    own.resize(reach + 1);
}

double LayeredModel::work() const {
  const auto vectors = static_cast<double>(graph.links.size() + graph.qubitCount());
  // The vectors of more layers do not fit in the caches.
  constexpr uint32_t mostCachedLayers = 8;
  const double perPath = (2 + 0.6 * reach) * (reach > mostCachedLayers ? 2.5 : 1);
  return vectors * (300 * (reach + 1) + perPath * static_cast<double>(pathCount(reach)));
}

double LayeredModel::batchBytes() const {
  // Each batch visits all links of its qubits, so on a dense graph the batches must be few.
  constexpr size_t sparseDegree = 8;
  constexpr double usualBytes = 32 << 20;
  const auto stored = static_cast<double>(graph.links.size() * shorterPathCount(reach));
  return std::max(usualBytes, graph.largestDegree() > sparseDegree ? stored * sizeof(Complex) : 0);
}

double LayeredModel::bytes(unsigned threads, bool isDifferentiating) const {
  const auto paths = static_cast<double>(pathCount(reach));
  const auto links = static_cast<double>(graph.links.size());
  const double tapeVectors = 5 * static_cast<double>(graph.largestDegree()) + 8;
  const double forward = sizeof(Complex) * paths * (links / 3 + threads * tapeVectors) +
                         std::min(batchBytes(), sizeof(Complex) * paths * links);
  return isDifferentiating ? 2 * forward : forward;
}

} // namespace qopt::belief

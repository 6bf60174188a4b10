#include "synthesis/Stages.h"

#include "core/Polling.h"
#include "synthesis/Frames.h"

#include <algorithm>

namespace qopt::synthesis {
namespace {

/// From the front of the steps, which is a rotation.
Bundle bundleAt(std::span<const std::variant<Rotation, Gate>> steps) {
  Bundle bundle{supportOf(std::get<Rotation>(steps[0]).string)};
  if (bundle.qubits.size() < 2 || bundle.qubits.size() > FrameFinder::mostWires)
    return bundle;
  for (const auto &step : steps) {
    const auto *next = std::get_if<Rotation>(&step);
    if (!next || supportOf(next->string) != bundle.qubits ||
        !std::ranges::all_of(bundle.rotations, [&](const Rotation &earlier) {
          return earlier.string != next->string && commute(earlier.string, next->string);
        }))
      break;
    bundle.rotations.push_back(*next);
  }
  return bundle;
}

} // namespace

bool Stage::admits(const PauliString &string) const {
  return std::all_of(string.begin(), string.end(), [&](uint32_t factor) {
    const auto known = bases.find(qubitOf(factor));
    return known == bases.end() || known->second == letterOf(factor);
  });
}

void Stage::add(const Rotation &rotation) {
  for (const uint32_t factor : rotation.string)
    bases[qubitOf(factor)] = letterOf(factor);
  rotations[supportOf(rotation.string)] += rotation.angle;
}

std::vector<Support> Stage::terms() const {
  std::vector<Support> supports;
  for (const auto &[support, angle] : rotations)
    if (support.size() > 1 && !angle.isTrivial())
      supports.push_back(support);
  return supports;
}

std::vector<Step> stagesOf(const RotationList &rotationList) {
  std::vector<Step> steps;
  std::vector<size_t> lastOn(rotationList.qubits);
  for (auto rest = std::span(rotationList.steps); !rest.empty(); rest = rest.subspan(1)) {
    Polling::poll();
    if (const auto *gate = std::get_if<Gate>(&rest.front())) {
      lastOn[gate->a] = lastOn[gate->isPair() ? gate->b : gate->a] = steps.size();
      steps.emplace_back(*gate);
      continue;
    }
    if (Bundle bundle = bundleAt(rest); bundle.rotations.size() > 1) {
      for (const uint32_t qubit : bundle.qubits)
        lastOn[qubit] = steps.size();
      rest = rest.subspan(bundle.rotations.size() - 1);
      steps.emplace_back(std::move(bundle));
      continue;
    }
    const auto &rotation = std::get<Rotation>(rest.front());
    size_t index = 0;
    for (const uint32_t factor : rotation.string)
      index = std::max(index, lastOn[qubitOf(factor)]);
    const auto admits = [&](const Step &candidate) {
      return std::holds_alternative<Stage>(candidate) &&
             std::get<Stage>(candidate).admits(rotation.string);
    };
    while (index < steps.size() && !admits(steps[index]))
      ++index;
    if (index == steps.size())
      steps.emplace_back(Stage());
    std::get<Stage>(steps[index]).add(rotation);
    for (const uint32_t factor : rotation.string)
      lastOn[qubitOf(factor)] = index;
  }
  return steps;
}

} // namespace qopt::synthesis

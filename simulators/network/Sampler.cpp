#include "simulators/network/Sampler.h"

#include "core/Parallel.h"

#include <algorithm>
#include <cmath>

namespace qopt::network {

/// The messages are recomputed only when a qubit needs them.
class Sampler::Shot {
public:
  explicit Shot(const Sampler &sampler)
      : model(sampler.model), sites(sampler.sites), cycles(sampler.cycles), wires(sites.size()) {
    for (size_t qubit = 0; qubit < sites.size(); ++qubit)
      wires[qubit].legs.resize(sites[qubit].bonds.size());
  }

  bool measure(uint32_t qubit, double uniform) {
    refreshAround(qubit);
    const Tensor &tensor = sites[qubit].tensor->numbers.values;
    const Tensor weighed = underMessages(qubit, std::nullopt);
    std::array<double, 2> weights{};
    for (size_t index = 0; index < tensor.size(); ++index)
      weights[index % 2] += tensor[index].real() * weighed[index].real() +
                            tensor[index].imag() * weighed[index].imag();
    const bool bit = uniform * (weights[0] + weights[1]) >= weights[0];
    Tensor &projected = wires[qubit].projected;
    projected.resize(tensor.size() / 2);
    for (size_t index = 0; index < projected.size(); ++index)
      projected[index] = tensor[2 * index + bit];
    if (cycles == Cycles::Short)
      std::ranges::fill(wires[qubit].legs, Leg());
    outdateFrom(qubit);
    return bit;
  }

private:
  struct Leg {
    Matrix message; ///< That comes in. It is empty while no outcome has changed it.
    bool isOutdated = false;
  };
  struct Wire {
    Tensor projected; ///< Once the qubit is measured, its tensor without its own leg.
    std::vector<Leg> legs;
  };
  struct End {
    uint32_t qubit;
    std::optional<uint32_t> leg;
  };

  const Tensor &tensorOf(uint32_t qubit) const {
    const Tensor &projected = wires[qubit].projected;
    return projected.empty() ? sites[qubit].tensor->numbers.values : projected;
  }
  size_t strideOf(uint32_t qubit, uint32_t leg) const {
    return sites[qubit].strideOf(leg) / (wires[qubit].projected.empty() ? 1 : 2);
  }

  Tensor underMessages(uint32_t qubit, std::optional<uint32_t> without) const {
    Tensor tensor = tensorOf(qubit);
    for (uint32_t leg = 0; leg < wires[qubit].legs.size(); ++leg) {
      const Matrix &message = wires[qubit].legs[leg].message;
      if (leg != without && message.values.empty())
        weighLeg(tensor, strideOf(qubit, leg), sites[qubit].messages[leg]->numbers);
      else if (leg != without)
        tensor = onLeg(tensor, strideOf(qubit, leg), message);
    }
    return tensor;
  }

  /// Marks the messages that lead away from a measured qubit.
  void outdateFrom(uint32_t qubit) {
    // Where there are cycles, only the nearest are marked, and along a tree. An outcome that came
    // back around a cycle would be counted twice.
    constexpr size_t mostMarked = 30;
    const bool isForest = cycles == Cycles::None;
    std::vector<End> reached{{qubit, std::nullopt}};
    for (size_t next = 0; next < reached.size() && (isForest || reached.size() <= mostMarked);
         ++next) {
      const End from = reached[next];
      for (uint32_t leg = 0; leg < wires[from.qubit].legs.size(); ++leg) {
        const auto [other, otherLeg] = model.across(from.qubit, leg);
        if (leg == from.leg || (cycles == Cycles::Short && !wires[other].projected.empty()) ||
            (!isForest && std::ranges::count(reached, other, &End::qubit) > 0))
          continue;
        if (!std::exchange(wires[other].legs[otherLeg].isOutdated, true) || !isForest)
          reached.push_back({other, otherLeg});
      }
    }
  }

  /// Recomputes the outdated messages into a qubit, and first those that they depend on.
  void refreshAround(uint32_t qubit) {
    std::vector<End> senders{{qubit, std::nullopt}};
    while (true) {
      const End sender = senders.back();
      std::vector<Leg> &legs = wires[sender.qubit].legs;
      uint32_t leg = 0;
      while (leg < legs.size() &&
             (leg == sender.leg || !std::exchange(legs[leg].isOutdated, false)))
        ++leg;
      if (leg < legs.size()) {
        const auto [other, otherLeg] = model.across(sender.qubit, leg);
        senders.push_back({other, otherLeg});
        continue;
      }
      if (!sender.leg)
        return;
      const auto [receiver, receiverLeg] = model.across(sender.qubit, *sender.leg);
      const size_t bond = sites[receiver].bonds[receiverLeg];
      Matrix message = overlap(tensorOf(sender.qubit), underMessages(sender.qubit, sender.leg),
                               strideOf(sender.qubit, *sender.leg), bond, bond);
      message.normalise();
      wires[receiver].legs[receiverLeg].message = std::move(message);
      senders.pop_back();
    }
  }

  const NetworkModel &model;
  const std::vector<Site> &sites;
  const Cycles cycles;
  std::vector<Wire> wires;
};

Sampler::Sampler(const NetworkModel &model, std::vector<Site> given, Cycles cycles)
    : model(model), sites(std::move(given)), cycles(cycles) {
  std::vector<bool> isListed(sites.size());
  for (uint32_t root = 0; root < sites.size(); ++root) {
    for (std::vector<uint32_t> open{root}; !open.empty();) {
      const uint32_t qubit = open.back();
      open.pop_back();
      if (isListed[qubit])
        continue;
      isListed[qubit] = true;
      order.push_back(qubit);
      for (uint32_t leg = sites[qubit].bonds.size(); leg-- > 0;)
        open.push_back(model.across(qubit, leg).first);
    }
  }
}

double Sampler::work() const {
  double total = 0;
  for (const Site &site : sites)
    for (const size_t bond : site.bonds)
      total += workOfShot(static_cast<double>(site.tensor->numbers.rows), site.bonds.size(),
                          static_cast<double>(bond));
  return total;
}

void Sampler::compress(double threshold, std::vector<double> &errors) {
  errors.resize(sites.size());
  for (size_t qubit = 0; Site & site : sites) {
    for (uint32_t leg = 0; leg < site.bonds.size(); ++leg) {
      // Both ends of a bond hold the same Schmidt values, and so make the same cut.
      const Matrix &values = site.messages[leg]->numbers;
      size_t kept = values.rows;
      double lost = 0;
      for (; kept > 1 && lost + std::norm(values(kept - 1, kept - 1)) <= threshold; --kept)
        lost += std::norm(values(kept - 1, kept - 1));
      Matrix selection(kept, values.rows);
      Matrix message(kept, kept);
      for (size_t index = 0; index < kept; ++index) {
        selection(index, index) = 1;
        message(index, index) = values(index, index);
      }
      site.tensor = nodeOf(onLeg(site.tensor->numbers.values, site.strideOf(leg), selection));
      site.messages[leg] = nodeOf(std::move(message), true);
      site.bonds[leg] = kept;
      errors[qubit] += errorOfCut(lost);
    }
    ++qubit;
  }
}

Samples Sampler::sample(size_t shots, RandomStream &random,
                        const SimulatorSettings &settings) const {
  Samples samples(sites.size(), shots);
  const uint64_t seed = random.bits();
  parallelFor(shots, settings.threads, [&](uint64_t number) {
    RandomStream own(seed, number);
    Shot shot(*this);
    for (const uint32_t qubit : order) {
      settings.poll();
      samples.write(number, qubit, shot.measure(qubit, own.uniform()));
    }
  });
  return samples;
}

} // namespace qopt::network

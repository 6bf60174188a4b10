#include "simulators/Parts.h"

#include "core/Polling.h"
#include "simulators/Instructions.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace qopt {
namespace {

struct Part {
  std::vector<uint32_t> qubits; ///< Ascending.
  Sourcing sourcing;
  std::shared_ptr<CircuitPlan> plan;
};

/// A string's factors on each part that it touches, in that part's own numbers.
using Pieces = std::map<uint32_t, PauliString>;

class Plan final : public CircuitPlan, public std::enable_shared_from_this<Plan> {
public:
  Plan(const Circuit &circuit, Usage &usage,
       const std::function<std::shared_ptr<CircuitPlan>(Circuit)> &planPart)
      : usage(usage), homes(circuit.qubits) {
    if (circuit.start.kind == StartKind::Dicke)
      throw NotApplicable("the start state joins all qubits");
    const std::vector<Instruction> instructions = instructionsOf(circuit);
    divide(instructions);
    if (parts.size() < 2)
      throw NotApplicable("all qubits are connected");
    std::vector<std::vector<const Instruction *>> own(parts.size());
    for (const Instruction &instruction : instructions)
      own[homes[qubitOf(instruction.string[0])].part].push_back(&instruction);
    for (size_t index = 0; Part & part : parts) {
      auto [smaller, sourcing] = subcircuit(circuit, own[index++], part.qubits);
      part.sourcing = std::move(sourcing);
      part.plan = planPart(std::move(smaller));
    }
  }

  std::unique_ptr<SimulatedState> bind(CircuitArguments arguments) override;

  Estimate estimate(const Measurement &measurement, const CircuitArguments &arguments,
                    double budget) override {
    if (measurement.kind == Measurement::Probabilities)
      return {HUGE_VAL, "gives no list of probabilities"};
    std::vector<TermSum> sums(parts.size());
    if (measurement.kind == Measurement::Means)
      for (const PauliString &string : measurement.strings->strings())
        for (const auto &[part, piece] : piecesOf(string))
          sums[part].add({piece, 1});
    Estimate total;
    size_t widest = 0;
    for (size_t index = 0; const Part &part : parts) {
      const Hamiltonian own(sums[index++], 0);
      const Estimate each = part.plan->estimate({measurement.kind, own.strings.get()},
                                                part.sourcing.argumentsFrom(arguments), budget);
      total.work += each.work;
      if (part.qubits.size() <= widest)
        continue;
      widest = part.qubits.size();
      total.description = countOf(parts.size(), "part") + " that no step joins; the widest has " +
                          countOf(widest, "qubit") + " and runs on " +
                          each.description.substr(0, each.description.find('\n'));
    }
    return total;
  }

  Pieces piecesOf(const PauliString &string) const {
    Pieces pieces;
    for (const uint32_t factor : string) {
      const auto [part, place] = homes[qubitOf(factor)];
      pieces[part].push_back(pauliFactor(letterOf(factor), place));
    }
    return pieces;
  }

  struct Home {
    uint32_t part = 0;
    uint32_t place = 0;
  };
  Usage &usage;
  std::vector<Home> homes;
  std::vector<Part> parts;

private:
  /// Tiny components share a part, since each simulation has a fixed cost.
  void divide(std::span<const Instruction> instructions) {
    // Each further qubit doubles a shared state, which soon outweighs the fixed cost saved.
    constexpr size_t widestShared = 10;
    boost::disjoint_sets_with_storage<> sets(homes.size());
    for (const Instruction &instruction : instructions)
      for (const uint32_t factor : instruction.string)
        sets.union_set(size_t{qubitOf(instruction.string[0])}, size_t{qubitOf(factor)});
    std::vector<std::vector<uint32_t>> components(homes.size());
    for (size_t qubit = 0; qubit < homes.size(); ++qubit)
      components[sets.find_set(qubit)].push_back(qubit);
    std::erase_if(components, [](const auto &component) { return component.empty(); });
    std::ranges::stable_sort(components, {},
                             [](const auto &component) { return component.size(); });
    for (const std::vector<uint32_t> &component : components) {
      if (parts.empty() || parts.back().qubits.size() + component.size() > widestShared)
        parts.emplace_back();
      parts.back().qubits.insert(parts.back().qubits.end(), component.begin(), component.end());
    }
    for (uint32_t part = 0; part < parts.size(); ++part) {
      std::ranges::sort(parts[part].qubits);
      for (uint32_t place = 0; const uint32_t qubit : parts[part].qubits)
        homes[qubit] = {part, place++};
    }
  }
};

class State final : public SimulatedState {
public:
  State(std::shared_ptr<Plan> owner, const CircuitArguments &arguments)
      : plan(std::move(owner)), scalarCount(arguments.scalars.size()) {
    for (const Part &part : plan->parts)
      states.push_back(part.plan->bind(part.sourcing.argumentsFrom(arguments)));
  }

  double expect(const HamiltonianPtr &observable) override {
    double mean = observable->constant;
    std::optional<double> error;
    for (size_t part = 0; const TermSum &share : sharesOf(*observable, false)) {
      const std::optional<double> own = plan->usage.errorOf([&] {
        if (!share.terms().empty())
          mean += states[part]->expect(std::make_shared<Hamiltonian>(share, 0));
      });
      if (own)
        error = error.value_or(0) + *own;
      ++part;
    }
    plan->usage.noteError(error);
    return mean;
  }

  std::optional<std::vector<double>> gradient(const Observable &observable) override {
    const std::vector<TermSum> shares = sharesOf(*std::get<HamiltonianPtr>(observable), true);
    std::vector<double> derivatives(scalarCount);
    for (size_t part = 0; part < states.size(); ++part) {
      const auto own = states[part]->gradient(std::make_shared<const Hamiltonian>(shares[part], 0));
      if (!own)
        return std::nullopt;
      plan->parts[part].sourcing.addGradient(*own, 1, derivatives);
    }
    return derivatives;
  }

  std::vector<double> spins() override {
    std::vector<double> means(plan->homes.size());
    for (size_t part = 0; part < states.size(); ++part)
      for (size_t place = 0; const double mean : states[part]->spins())
        means[plan->parts[part].qubits[place++]] = mean;
    return means;
  }

  std::vector<double> means(const PauliList &strings) override {
    std::vector<TermSum> wanted(states.size());
    for (const PauliString &string : strings.strings())
      for (const auto &[part, piece] : plan->piecesOf(string))
        wanted[part].add({piece, 1});
    for (uint32_t part = 0; part < states.size(); ++part) {
      const std::shared_ptr<const PauliList> own = Hamiltonian(wanted[part], 0).strings;
      if (own->size() > 0)
        for (size_t index = 0; const double mean : states[part]->means(*own))
          knownMeans[{part, (*own)[index++]}] = mean;
    }
    std::vector<double> values(strings.size(), 1);
    for (size_t index = 0; index < values.size(); ++index)
      for (const auto &piece : plan->piecesOf(strings[index]))
        values[index] *= meanOf(piece);
    return values;
  }

  Samples sample(size_t shots, RandomStream &random) override {
    Samples samples(plan->homes.size(), shots);
    for (size_t part = 0; part < states.size(); ++part) {
      const Samples own = states[part]->sample(shots, random);
      Polling::poll();
      for (size_t shot = 0; shot < shots; ++shot)
        for (uint32_t place = 0; const uint32_t qubit : plan->parts[part].qubits)
          samples.write(shot, qubit, own.bit(shot, place++));
    }
    return samples;
  }

  std::vector<double> entropies() override {
    std::vector<double> sums(plan->homes.size() - 1);
    for (size_t part = 0; part < states.size(); ++part) {
      const std::vector<uint32_t> &qubits = plan->parts[part].qubits;
      const std::vector<double> own = states[part]->entropies();
      for (size_t place = 0; place < own.size(); ++place)
        for (uint32_t cut = qubits[place]; cut < qubits[place + 1]; ++cut)
          sums[cut] += own[place];
    }
    return sums;
  }

  std::vector<Level> distribution(const HamiltonianPtr & /*cost*/) override { refuse(); }
  std::vector<double> probabilities() override { refuse(); }

private:
  [[noreturn]] static void refuse() {
    throw NotApplicable("a state in parts lists no probabilities");
  }

  /// The observable as each part sees it, with the other parts' pieces at their means. A string
  /// goes to its first part, or for the product rule to each.
  std::vector<TermSum> sharesOf(const Hamiltonian &observable, bool toEach) {
    std::vector<TermSum> shares(states.size());
    for (size_t term = 0; term < observable.coefficients.size(); ++term) {
      const Pieces pieces = plan->piecesOf((*observable.strings)[term]);
      for (const auto &[part, piece] : pieces) {
        double weight = observable.coefficients[term];
        for (const auto &other : pieces)
          weight *= other.first == part ? 1 : meanOf(other);
        shares[part].add({piece, weight});
        if (!toEach)
          break;
      }
    }
    return shares;
  }

  double meanOf(const Pieces::value_type &piece) {
    if (const auto known = knownMeans.find(piece); known != knownMeans.end())
      return known->second;
    return knownMeans[piece] = states[piece.first]->expect(
               std::make_shared<Hamiltonian>(TermSum({piece.second, 1}), 0));
  }

  std::shared_ptr<Plan> plan;
  size_t scalarCount;
  std::vector<std::unique_ptr<SimulatedState>> states;
  std::map<std::pair<uint32_t, PauliString>, double> knownMeans;
};

std::unique_ptr<SimulatedState> Plan::bind(CircuitArguments arguments) {
  return std::make_unique<State>(shared_from_this(), arguments);
}

} // namespace

std::shared_ptr<CircuitPlan>
planInParts(const Circuit &circuit, Usage &usage,
            const std::function<std::shared_ptr<CircuitPlan>(Circuit)> &planPart) {
  return std::make_shared<Plan>(circuit, usage, planPart);
}

} // namespace qopt
